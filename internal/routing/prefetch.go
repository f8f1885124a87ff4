package routing

import (
	"siete.dev/siete/internal/table"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/sccp"
)

// Prefetch readies a large table for the titles in a batch of records. It is a
// hint that changes no result, so it reads only UDT and XUDT, and checks little.
func Prefetch(p *table.Prefetcher, rules *table.Table, records []byte) {
	if !rules.Large() {
		return
	}
	var record wire.Record
	var called sccp.Address
	for record.Next(&records) {
		if called.Parse(calledAddress(record.Data)) == nil && !called.RouteOnSSN {
			p.Add(Digits(&called.Title))
		}
	}
	p.Fetch(rules)
}

// calledAddress follows the first pointer (Q.713 §4.10, §4.18).
func calledAddress(message []byte) []byte {
	const shortest = 4
	if len(message) < shortest {
		return nil
	}
	at := 2
	if t := sccp.Type(message[0]); t == sccp.XUDT {
		at++ // Past the hop counter.
	} else if t != sccp.UDT {
		return nil
	}
	if at += int(message[at]); at >= len(message) {
		return nil
	}
	return message[at+1 : min(at+1+int(message[at]), len(message))]
}
