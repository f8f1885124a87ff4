// Echo is a local subsystem that sends back all that it gets, as unitdata or on
// a connection. Start the node, then one or more of these, and ask with -call:
//
//	siete run -f examples/echo/stp.yaml --nats-listen 127.0.0.1:4222
//	go run ./examples/echo
//	go run ./examples/echo -ssn 7 -call 99912345
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"syscall"
	"time"

	"siete.dev/siete/pkg/app"
	"siete.dev/siete/pkg/sccp"
)

func main() {
	url := flag.String("nats", "nats://127.0.0.1:4222", "`URL` of the node's NATS")
	ssn := flag.Uint("ssn", 6, "`number` of the local Subsystem")
	number := flag.String("call", "", "send one message to this `title`, print the answer and exit")
	flag.Parse()
	if *ssn > 255 {
		log.Fatal("-ssn is at most 255")
	}
	config := app.Config{URL: *url, SSN: uint8(*ssn)}
	run := serve
	if *number != "" {
		run = func(config app.Config) error { return call(config, *number) }
	}
	if err := run(config); err != nil {
		log.Fatal(err)
	}
}

func serve(config app.Config) error {
	ctx := context.Background()
	config.Unitdata = func(client *app.Client, message app.Unitdata) {
		report(client.Send(ctx, message.Reply(message.Data)))
	}
	config.Connect = func(conn *app.Conn, request app.Connect) app.Receiver {
		report(conn.Confirm(ctx, request.Data))
		return func(conn *app.Conn, event app.Event) {
			if event.Type == app.Data {
				report(conn.Send(ctx, event.Data))
			}
		}
	}
	stop := make(chan os.Signal, 1)
	signal.Notify(stop, os.Interrupt, syscall.SIGTERM)
	client, err := app.Join(ctx, config)
	if err != nil {
		return err
	}
	log.Printf("serving SSN %d", config.SSN)
	<-stop
	return client.Close(ctx)
}

func report(err error) {
	if err != nil {
		log.Print(err)
	}
}

func call(config app.Config, number string) error {
	ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
	defer cancel()
	answered, end := context.WithCancelCause(ctx)
	defer end(nil)
	config.Unitdata = func(_ *app.Client, answer app.Unitdata) {
		fmt.Printf("%s answers %q\n", number, answer.Data)
		end(nil)
	}
	config.Notice = func(_ *app.Client, notice app.Notice) {
		end(fmt.Errorf("the message came back: %s", sccp.ReturnCause(notice.Cause)))
	}
	client, err := app.Join(ctx, config)
	if err != nil {
		return err
	}
	err = client.Send(ctx, app.Unitdata{Parties: app.Parties{Called: app.E164(number, 0)}, Data: []byte("hello"), ReturnOnError: true})
	if err == nil {
		<-answered.Done()
		if cause := context.Cause(answered); !errors.Is(cause, context.Canceled) {
			err = cause
		}
	}
	return errors.Join(err, client.Close(context.Background()))
}
