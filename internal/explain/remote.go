package explain

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
)

// TranslateSubject is where the gtt service answers a Question with an outcome.
func TranslateSubject(subjects bus.Subjects) string { return subjects.Join("gtt.translate") }

// Subject is where the gtt service answers a Question with an explanation.
func Subject(subjects bus.Subjects) string { return subjects.Join("gtt.explain") }

// Question is a Request as it travels. Without a version it is of the first.
type Question struct {
	Version int `json:"version,omitempty"`
	Request
	// Call asks about a call in place of a title.
	Call *CallRequest `json:"call,omitempty"`
}

// Reply answers a Question. It has one of Error, Outcome, Explanation and Call.
type Reply struct {
	Version     int              `json:"version"`
	Error       string           `json:"error,omitempty"`
	Outcome     *Outcome         `json:"outcome,omitempty"`
	Explanation *Explanation     `json:"explanation,omitempty"`
	Call        *CallExplanation `json:"call,omitempty"`
}

// RequestError is a live node's word on what is wrong with a request.
type RequestError string

func (e RequestError) Error() string { return string(e) }

const (
	// NATS may give a question to an instance that is frozen, so it is repeated
	// this often, until any answers or patience runs out.
	repeatAfter = 250 * time.Millisecond
	patience    = 10 * time.Second
)

// Ask has a live node explain a message.
func Ask(ctx context.Context, b *bus.Bus, request Request) (*Explanation, error) {
	return ask(ctx, b, Question{Version: Version, Request: request}, func(r *Reply) *Explanation { return r.Explanation })
}

// AskCall has a live node explain a call.
func AskCall(ctx context.Context, b *bus.Bus, request CallRequest) (*CallExplanation, error) {
	return ask(ctx, b, Question{Version: Version, Call: &request}, func(r *Reply) *CallExplanation { return r.Call })
}

func ask[T any](ctx context.Context, b *bus.Bus, q Question, answer func(*Reply) *T) (*T, error) {
	question, err := json.Marshal(q)
	if err != nil {
		return nil, err
	}
	message, err := firstAnswer(ctx, b, question)
	if errors.Is(err, nats.ErrNoResponders) {
		return nil, errors.New("no gtt service is running")
	} else if err != nil {
		return nil, fmt.Errorf("asking the gtt service: %w", err)
	}
	var reply Reply
	switch err := json.Unmarshal(message.Data, &reply); {
	case err != nil:
		return nil, fmt.Errorf("reading the gtt service's reply: %w", err)
	case reply.Error != "":
		return nil, RequestError(reply.Error)
	case reply.Version != Version || answer(&reply) == nil:
		return nil, bus.ErrVersion
	}
	return answer(&reply), nil
}

func firstAnswer(ctx context.Context, b *bus.Bus, question []byte) (*nats.Msg, error) {
	answers, err := b.Control.SubscribeSync(b.Control.NewInbox())
	if err != nil {
		return nil, err
	}
	defer func() { _ = answers.Unsubscribe() }() // Fails only when the connection is closed.
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	for ctx.Err() == nil {
		if err := b.Control.PublishRequest(Subject(b.Subjects), answers.Subject, question); err != nil {
			return nil, err
		}
		if answer, err := answers.NextMsg(repeatAfter); !errors.Is(err, nats.ErrTimeout) {
			return answer, err
		}
	}
	return nil, fmt.Errorf("none answers: %w", ctx.Err())
}
