package gtt

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/explain"
	"siete.dev/siete/internal/latest"
	"siete.dev/siete/internal/netstate"
	"siete.dev/siete/internal/numbers"
	"siete.dev/siete/internal/routing"
)

const maxQuestionSize = 16 << 10

// serveTranslations answers applications and siete explain.
func (s *server) serveTranslations(ctx context.Context, workers *sync.WaitGroup) error {
	b := s.env.Bus
	state, err := s.watchNetwork(ctx, workers)
	if err != nil {
		return err
	}
	others, err := numbers.NewClient(ctx, b)
	if err != nil {
		return err
	}
	node := func() explain.Node {
		view := state()
		return explain.Node{Snapshot: view.Snapshot, State: view, Numbers: s.lookupThrough(others)}
	}
	serve := func(subject string, answer nats.MsgHandler) error {
		ours := &share{self: b.Instance, answer: answer}
		workers.Go(func() { ours.follow(ctx, s.env.Members, s.roll) })
		return s.subscribe(b.Control, subject, "", ours.receive)
	}
	return errors.Join(
		serve(explain.TranslateSubject(b.Subjects), s.answer(func(question *explain.Question, reply *explain.Reply) (err error) {
			reply.Outcome, err = node().Translate(ctx, &question.Request)
			return err
		})),
		serve(explain.Subject(b.Subjects), s.answer(func(question *explain.Question, reply *explain.Reply) (err error) {
			if question.Call != nil {
				reply.Call, err = explain.Call(s.env.Snapshot(), *question.Call)
			} else {
				reply.Explanation, err = node().Explain(ctx, &question.Request)
			}
			return err
		})))
}

// watchNetwork returns the function that gives the network as the relays see it.
func (s *server) watchNetwork(ctx context.Context, workers *sync.WaitGroup) (func() *routing.View, error) {
	ingresses, err := netstate.Ingresses.Watch(ctx, s.env.Bus)
	if err != nil {
		return nil, err
	}
	management, err := netstate.SCCPs.Watch(ctx, s.env.Bus)
	if err != nil {
		return nil, err
	}
	var routes latest.Value[*netstate.Routes]
	var sccp latest.Value[netstate.SCCP]
	useRoutes := func(all map[string]netstate.Ingress) { routes.Store(netstate.MergeRoutes(all)) }
	useSCCP := func(all map[string]netstate.SCCP) { sccp.Store(netstate.NewestSCCP(sccp.Load(), all)) }
	useRoutes(ingresses.Load())
	useSCCP(management.Load())
	workers.Go(func() { ingresses.Follow(ctx, useRoutes) })
	workers.Go(func() { management.Follow(ctx, useSCCP) })
	return func() *routing.View {
		return &routing.View{Snapshot: s.env.Snapshot(), Routes: routes.Load(), SCCP: sccp.Load()}
	}, nil
}

func (s *server) answer(fill func(*explain.Question, *explain.Reply) error) nats.MsgHandler {
	return func(message *nats.Msg) {
		if !mayAnswer(s.env.Bus.Subjects, message.Reply) {
			s.counts.refused.Add(1)
			return
		}
		reply := explain.Reply{Version: explain.Version}
		question, err := readQuestion(message.Data)
		if err == nil {
			err = fill(question, &reply)
		}
		if err != nil {
			reply.Error = err.Error()
			s.counts.refused.Add(1)
		} else {
			s.counts.answered.Add(1)
		}
		data, _ := json.Marshal(reply) // It holds nothing that can fail to encode.
		_ = message.Respond(data)      // The caller times out.
	}
}

// mayAnswer refuses a reply subject of ours that is no inbox, or one of
// JetStream's. NATS lets a caller name any, and we would publish there for it.
func mayAnswer(subjects bus.Subjects, reply string) bool {
	if strings.HasPrefix(reply, subjects.Join("")) {
		return strings.HasPrefix(reply, subjects.Inbox(""))
	}
	return !strings.HasPrefix(reply, "$")
}

// readQuestion refuses an unknown field: a misspelt one would give a wrong answer.
func readQuestion(data []byte) (*explain.Question, error) {
	if len(data) > maxQuestionSize {
		return nil, fmt.Errorf("the request has %d octets, and at most %d are allowed", len(data), maxQuestionSize)
	}
	var question explain.Question
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&question)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		err = fmt.Errorf("%s must be of type %s, not %s", wrong.Field, wrong.Type, wrong.Value)
	}
	switch {
	case question.Version > explain.Version:
		return nil, fmt.Errorf("the request is of version %d, and this node speaks %d", question.Version, explain.Version)
	case err != nil:
		return nil, fmt.Errorf(`the request must be JSON such as {"digits": "34600111222"}: %w`, err)
	}
	return &question, nil
}
