package app

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	// requestTimeout bounds a request, the wait for a lane that moves included.
	requestTimeout = 10 * time.Second
	// replyWait is the least that one attempt is given.
	replyWait  = 150 * time.Millisecond
	retryPause = 20 * time.Millisecond
)

// request repeats until the node answers. The serial keeps anything from being done twice.
func (c *Client) request(ctx context.Context, lane int, request Request) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request.Serial = c.takeSerial()
	defer c.returnSerial(request.Serial)
	for began := time.Now(); ; {
		// A node that is only slow gets longer each time.
		attempt, stop := context.WithTimeout(ctx, max(replyWait, time.Since(began)/4))
		reply, err := ask[Reply](attempt, c.nats, c.subjects.Requests(lane), request)
		stop()
		again := reply.Busy || unheard(err)
		if err == nil && reply.Error != "" {
			err = errors.New("app: " + reply.Error)
		}
		if !again || !pause(ctx) {
			return reply, err
		}
	}
}

func (c *Client) takeSerial() (serial Serial) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if last := len(c.serials) - 1; last >= 0 {
		serial, c.serials = c.serials[last], c.serials[:last]
	} else {
		serial.Source = rand.Text()[:16]
	}
	serial.Number++
	return serial
}

func (c *Client) returnSerial(serial Serial) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.serials = append(c.serials, serial)
}

// unheard reports whether an error says only that no answer came.
func unheard(err error) bool {
	return errors.Is(err, nats.ErrNoResponders) || errors.Is(err, context.DeadlineExceeded)
}

func ask[Answer Reply | Status, Question Request | Hello](ctx context.Context, conn *nats.Conn, subject string, question Question) (Answer, error) {
	var answer Answer
	payload, err := json.Marshal(question)
	if err != nil {
		return answer, fmt.Errorf("app: encoding: %w", err)
	}
	msg, err := conn.RequestWithContext(ctx, subject, payload)
	if err != nil {
		return answer, fmt.Errorf("app: no answer from the node on %s: %w", subject, errors.Join(err, conn.LastError()))
	}
	if err := json.Unmarshal(msg.Data, &answer); err != nil {
		return answer, fmt.Errorf("app: the node's answer on %s: %w", subject, err)
	}
	return answer, nil
}

// pause waits before another attempt, and reports whether there is to be one.
func pause(ctx context.Context) bool {
	select {
	case <-time.After(retryPause):
		return true
	case <-ctx.Done():
		return false
	}
}
