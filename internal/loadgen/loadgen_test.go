package loadgen

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/internal/transport"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/sccp"
)

// reflector stands in for a node: it sends what serve writes back on each connection.
func reflector(t testing.TB, serve func(conn net.Conn)) Config {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go func() {
				defer conn.Close()
				serve(conn)
			}()
		}
	}()
	peer := Peer{Name: "a", Config: sim.TCP(listener.Addr().(*net.TCPAddr).Port, 1), Sends: true, OPC: 201}
	peer.Role = sim.Bare
	return Config{Peers: []Peer{peer}, DPC: 100, Prefixes: []string{"3460", "3461"}, Linger: testkit.Patience}
}

func copyBytes(conn net.Conn) {
	_, _ = io.CopyBuffer(struct{ io.Writer }{conn}, struct{ io.Reader }{conn}, make([]byte, 256<<10))
}

// tamper reads count messages, and writes what change makes of them.
func tamper(count int, change func([][]byte) [][]byte) func(net.Conn) {
	return func(conn net.Conn) {
		var messages [][]byte
		for len(messages) < count {
			var message bytes.Buffer
			if _, err := io.CopyN(&message, conn, m3ua.HeaderSize); err != nil {
				return
			}
			if _, err := io.CopyN(&message, conn, int64(transport.Length(message.Bytes())-m3ua.HeaderSize)); err != nil {
				return
			}
			messages = append(messages, message.Bytes())
		}
		_, _ = conn.Write(bytes.Join(change(messages), nil))
		copyBytes(conn)
	}
}

func unitdataOf(t testing.TB, message []byte) (d m3ua.Data, m sccp.Message) {
	if d.Parse(message) != nil || m.Parse(d.Payload) != nil {
		t.Errorf("%x is no unitdata", message)
	}
	return d, m
}

func cutInThree(t testing.TB, message []byte) (segments [][]byte) {
	d, whole := unitdataOf(t, message)
	for data := range slices.Chunk(whole.Data, len(whole.Data)/3+1) {
		segment := sccp.Message{Type: sccp.XUDT, Class: 1, Hops: 1, Called: whole.Called, Calling: whole.Calling, Data: data, HasSegmentation: true}
		segment.Segmentation = sccp.Segmentation{First: len(segments) == 0, Remaining: uint8(2 - len(segments)), Reference: 7}
		d.Payload, _ = segment.Append(nil)
		segments = append(segments, d.Append(nil))
	}
	return segments
}

func TestCheckerFindsPlantedFaults(t *testing.T) {
	const count = 100
	type all = [][]byte
	for name, c := range map[string]struct {
		change func(all) all
		want   Tally
		lost   uint64
	}{
		"nothing":       {func(m all) all { return m }, Tally{Received: count}, 0},
		"a loss":        {func(m all) all { return slices.Delete(m, 40, 41) }, Tally{Received: count - 1}, 1},
		"the last lost": {func(m all) all { return m[:count-1] }, Tally{Received: count - 1}, 1},
		"a double":      {func(m all) all { return slices.Insert(m, 70, m[3]) }, Tally{Received: count, Doubled: 1}, 0},
		"a double that hides a loss": {func(m all) all {
			m[19] = m[3]
			return m
		}, Tally{Received: count - 1, Doubled: 1}, 1},
		"a swap": {func(m all) all {
			m[3], m[19] = m[19], m[3]
			return m
		}, Tally{Received: count, OutOfSequence: 1}, 0},
		"a swap across SLS values": {func(m all) all {
			m[3], m[4] = m[4], m[3]
			return m
		}, Tally{Received: count}, 0},
		"a changed bit": {func(m all) all {
			m[9][120] ^= 4
			return m
		}, Tally{Received: count - 1, Corrupt: 1}, 1},
		"segments": {func(m all) all { return slices.Replace(m, 9, 10, cutInThree(t, m[9])...) }, Tally{Received: count}, 0},
		"a missing segment": {func(m all) all {
			return slices.Replace(m, 9, 10, slices.Delete(cutInThree(t, m[9]), 1, 2)...)
		}, Tally{Received: count - 1, Corrupt: 1}, 1},
		"a return": {func(m all) all {
			d, unitdata := unitdataOf(t, m[9])
			back := unitdata.Returned(1)
			d.Payload, _ = back.Append(nil)
			m[9] = d.Append(nil)
			return m
		}, Tally{Received: count - 1, Returned: 1}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			config := reflector(t, tamper(count, c.change))
			config.Count, config.Linger = count, time.Millisecond
			g, err := Connect(t.Context(), config)
			if err != nil {
				t.Fatal(err)
			}
			defer g.Close()
			g.Run(t.Context())
			testkit.Eventually(t, "the planted outcome", func() bool { return g.Report().Tally == c.want })
			if r := g.Report(); r.Lost != c.lost || (r.Err() == nil) != (c.want == Tally{Received: count}) {
				t.Errorf("got %v\n%v", r.Err(), r)
			}
		})
	}
}

func TestEveryOctetOfTheDataIsChecked(t *testing.T) {
	data, s := make([]byte, 80), stamp{1, 2, 3, 4}
	copy(data[stampSize:], fillerOf(data))
	if s.put(data); !stampOf(data).intact(data) {
		t.Fatal("untouched data is not intact")
	}
	for bit := range 8 * len(data) {
		changed := bytes.Clone(data)
		if changed[bit/8] ^= 1 << (bit % 8); stampOf(changed).intact(changed) {
			t.Errorf("bit %d can change unnoticed", bit)
		}
	}
}

func TestMix(t *testing.T) {
	const count = 64
	sent := make(chan [][]byte, 1)
	config := reflector(t, tamper(count, func(m [][]byte) [][]byte {
		sent <- m
		return m
	}))
	config.Count, config.Sizes, config.Digits = count, []int{100, 150, 1000}, 11
	if r, err := Run(t.Context(), config); err != nil || r.Err() != nil {
		t.Fatal(err, r)
	}
	messages, kinds := <-sent, map[string]bool{}
	for i, row := range testkit.Tshark(t, "m3ua", messages, "m3ua.message_length", "sccp.message_type", "sccp.called.digits") {
		if d, _ := unitdataOf(t, messages[i]); len(row[2]) != 11 || int(d.SLS) != i%16 {
			t.Fatalf("message %d has SLS %d and title %s", i, d.SLS, row[2])
		}
		kinds[row[0]+" "+row[1]], kinds[row[2][:4]] = true, true
	}
	for _, want := range []string{"100 0x09", "152 0x09", "1000 0x13", "3460", "3461"} {
		if !kinds[want] || len(kinds) != 5 {
			t.Errorf("want %s and four others, got %v", want, kinds)
		}
	}
}

// A node that stalls delays all that was due meanwhile, not only what it had read.
func TestDelayCountsQueueing(t *testing.T) {
	const stall = 300 * time.Millisecond
	config := reflector(t, tamper(1, func(m [][]byte) [][]byte {
		time.Sleep(stall)
		return m
	}))
	config.Rate, config.Count, config.Window = 1e8, 100, 1
	r, err := Run(t.Context(), config)
	if err != nil || r.Err() != nil || r.Delay.Median < stall-100*time.Millisecond || r.Delay.Max < stall {
		t.Errorf("got %v\n%v", err, r)
	}
}

func TestRateIsNotExceeded(t *testing.T) {
	config := reflector(t, copyBytes)
	config.Rate, config.Count, config.Peers[0].Associations = 5000, 1001, 50
	if r, err := Run(t.Context(), config); err != nil || r.Err() != nil || r.Elapsed < 200*time.Millisecond {
		t.Errorf("got %v\n%v", err, r)
	}
}

func TestWindowHoldsBackAndWritesOff(t *testing.T) {
	config := reflector(t, func(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) })
	config.Window, config.Count, config.Linger = 8, 24, 50*time.Millisecond
	if r, err := Run(t.Context(), config); err != nil || r.Lost != 24 || r.Elapsed < 2*config.Linger {
		t.Errorf("got %v\n%v", err, r)
	}
}

func TestRunEndsThoughNobodyReads(t *testing.T) {
	config := reflector(t, func(net.Conn) { <-t.Context().Done() })
	config.Rate, config.Duration, config.Linger = 1e8, 200*time.Millisecond, 10*time.Millisecond
	if r, err := Run(t.Context(), config); err != nil || r.Lost != r.Sent {
		t.Errorf("got %v\n%v", err, r)
	}
}

func TestBadConfig(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"at least":      func(c *Config) { c.Sizes = []int{60} },
		"at most":       func(c *Config) { c.Sizes = []int{5000} },
		"not a digit":   func(c *Config) { c.Prefixes = []string{"3x"} },
		"the rate":      func(c *Config) { c.Rate = -1 },
		"limit of 2000": func(c *Config) { c.Peers[0].Associations = 2001 },
		"refused":       func(c *Config) { c.Peers[0].Endpoint.Port = testkit.FreePort(t) },
	} {
		config := reflector(t, copyBytes)
		change(&config)
		if _, err := Connect(t.Context(), config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a mention of %q", err, want)
		}
	}
}

func TestSeenAgainstAMap(t *testing.T) {
	random, ring, model := rand.New(rand.NewPCG(1, 2)), seen{words: make([]uint64, 4)}, map[uint64]bool{}
	for head, highest := uint64(0), uint64(0); head < 1e6; head += random.Uint64N(20) * (1 + random.Uint64N(100)/99*50) {
		n, want := head+random.Uint64N(300), first
		if highest = max(highest, n); highest/64-n/64 >= 4 {
			want = tooLate
		} else if model[n] {
			want = again
		}
		if model[n] = true; ring.mark(n) != want {
			t.Fatalf("%d with %d the highest: want %d", n, highest, want)
		}
	}
}

func TestQuantiles(t *testing.T) {
	var h histogram
	for i := range 100_000 {
		h.add(time.Duration(i+1) * time.Microsecond)
	}
	for q, want := range map[float64]time.Duration{0.001: 100 * time.Microsecond, 0.5: 50 * time.Millisecond, 1: 100 * time.Millisecond} {
		if got := h.quantile(q); got < want || got > want+want/60 {
			t.Errorf("quantile %v: got %v, want %v", q, got, want)
		}
	}
}

// BenchmarkThroughACopy has the generator and a copy of bytes share the process.
func BenchmarkThroughACopy(b *testing.B) {
	config := reflector(b, copyBytes)
	config.Count = uint64(b.N)
	r, err := Run(context.Background(), config)
	if err != nil || r.Err() != nil {
		b.Fatal(err, r)
	}
	b.ReportMetric(r.Rate, "messages/s")
}
