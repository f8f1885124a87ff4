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
	// Another instance may get the next try, if the first is frozen.
	tries   = 3
	timeout = 3 * time.Second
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
	var message *nats.Msg
	for range tries {
		try, cancel := context.WithTimeout(ctx, timeout)
		message, err = b.Control.RequestWithContext(try, Subject(b.Subjects), question)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) {
			break
		}
	}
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
