package sim

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"time"

	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/m3ua"
)

// read serves the association until it ends. A malformed message ends it too:
// whoever uses a simulator wants to hear of one.
func (p *Peer) read() {
	var (
		batch    []m3ua.Data
		messages []transport.Message
		err      error
	)
	for err == nil {
		if messages, err = p.conn.Read(); err == nil {
			p.awaitRoom()
			batch, err = p.take(batch[:0], messages)
		}
	}
	p.active.Store(false)
	_ = p.conn.SetWriteDeadline(time.Now().Add(lastWrite)) // It fails only once closed.
	p.writing.Lock()
	_ = p.conn.Close() // Close may have been first.
	p.writing.Unlock()
	p.update(func() { p.err = err })
	close(p.done)
}

func (p *Peer) awaitRoom() {
	// Only the reader ends the association, so this cannot fail.
	_ = p.until(context.Background(), "room", func() bool { return p.closing || !p.paused && len(p.data) < maxData })
}

func (p *Peer) take(batch []m3ua.Data, messages []transport.Message) ([]m3ua.Data, error) {
	batch = slices.Grow(batch, len(messages))
	for i := range messages {
		raw := messages[i].Data
		var err error
		if len(raw) >= m3ua.HeaderSize && m3ua.KindOf(raw) == m3ua.DATA {
			batch = batch[:len(batch)+1]
			err = batch[len(batch)-1].Parse(raw)
		} else {
			p.deliver(batch)
			batch, err = batch[:0], p.manage(bytes.Clone(raw))
		}
		if err != nil {
			return nil, fmt.Errorf("received %x: %w", raw, err)
		}
	}
	p.deliver(batch)
	return batch, nil
}

func (p *Peer) deliver(batch []m3ua.Data) {
	switch {
	case len(batch) == 0:
	case p.config.OnData != nil:
		p.config.OnData(batch)
	default:
		p.update(func() {
			for _, data := range batch {
				data.Payload = bytes.Clone(data.Payload)
				p.data = append(p.data, data)
			}
		})
	}
}

// answer queues a message, so that the reader never waits behind a writer.
func (p *Peer) answer(message m3ua.Message) {
	select {
	case p.answers <- message.Append(nil):
	default: // The far end asks without reading.
	}
}

func (p *Peer) writeAnswers() {
	for {
		select {
		case message := <-p.answers:
			_ = p.Write(message) // The reader reports a broken association.
		case <-p.done:
			return
		}
	}
}
