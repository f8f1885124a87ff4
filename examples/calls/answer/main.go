// Command answer is an application that answers every call of a trunk group, and
// sends back whatever user-to-user data comes. With -dial it places one call.
//
//	siete run -f examples/calls/exchange.yaml --nats-listen 127.0.0.1:4222
//	go run ./examples/calls/answer
//	go run ./examples/calls/answer -dial 3491555
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/nats-io/nats.go"

	"siete.dev/siete/pkg/call"
	"siete.dev/siete/pkg/isup"
)

// text is the protocol discriminator of IA5 characters (Q.931 §4.5.30).
const text = 4

func main() {
	url := flag.String("nats", nats.DefaultURL, "URL of the node's NATS")
	group := flag.String("group", "desk", "the TrunkGroup to serve")
	number := flag.String("dial", "", "place one call to this number, and exit")
	flag.Parse()
	if err := run(*url, *group, *number); err != nil && !errors.Is(err, context.Canceled) {
		fmt.Fprintln(os.Stderr, "answer:", err)
		os.Exit(1)
	}
}

func run(url, group, number string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	conn, err := nats.Connect(url, nats.MaxReconnects(-1))
	if err != nil {
		return err
	}
	defer conn.Close()
	connecting, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	app, err := call.Connect(connecting, conn, call.Config{TrunkGroup: group})
	if err != nil {
		return err
	}
	defer app.Close()
	if number != "" {
		return dial(ctx, app, number)
	}
	fmt.Println("answering the calls of", group)
	for {
		c, err := app.Accept(ctx)
		if err != nil {
			return err
		}
		go func() { fmt.Printf("call to %s: %v\n", c.Setup.Called, echo(ctx, c)) }()
	}
}

func echo(ctx context.Context, c *call.Call) error {
	err := errors.Join(c.Alert(ctx), c.Answer(ctx))
	for err == nil {
		var m call.Message
		if m, err = c.Await(ctx, call.Data); err == nil {
			err = c.Send(ctx, m.Data)
		}
	}
	return err
}

func dial(ctx context.Context, app *call.Application, number string) error {
	c, err := app.Dial(ctx, call.Message{Called: number, Complete: true, Services: []int{3}})
	if err != nil {
		return err
	}
	if _, err := c.Await(ctx, call.Answer); err != nil {
		return err
	}
	if err := c.Send(ctx, append([]byte{text}, "hola"...)); err != nil {
		return err
	}
	reply, err := c.Await(ctx, call.Data)
	if err != nil {
		return err
	}
	fmt.Printf("answered, and the far end says %q\n", reply.Data[1:])
	return c.Release(ctx, isup.NormalClearing)
}
