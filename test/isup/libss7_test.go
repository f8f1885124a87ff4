//go:build linux

package isup_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"siete.dev/siete/internal/sim"
	"siete.dev/siete/internal/testkit"
	"siete.dev/siete/pkg/m3ua"
	"siete.dev/siete/pkg/mtp"
)

func buildLibss7Peer(t *testing.T) string {
	compiler := testkit.Tool(t, "cc")
	if _, err := os.Stat("/usr/include/libss7.h"); err != nil {
		testkit.Missing(t, "libss7-dev")
	}
	program := filepath.Join(t.TempDir(), "libss7peer")
	if out, err := exec.CommandContext(t.Context(), compiler, "-o", program, "testdata/libss7peer.c", "-lss7").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return program
}

// libss7 is an exchange that is not ours.
type libss7 struct {
	t        *testing.T
	commands io.Writer
	events   chan string
}

func (r *rig) startLibss7(program string, code mtp.PointCode) *libss7 {
	t := r.t
	pair := must(syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_SEQPACKET|syscall.SOCK_CLOEXEC, 0))
	ours, theirs := os.NewFile(uintptr(pair[0]), "link"), os.NewFile(uintptr(pair[1]), "link")
	defer func() { _, _ = ours.Close(), theirs.Close() }()
	link := &bridge{conn: must(net.FileConn(ours)), bsn: 0xff, fsn: 0xff}
	config := sim.TCP(r.port, uint32(code))
	config.OnData = link.fromSiete
	association := must(sim.Dial(patient(t), config))

	command := exec.CommandContext(t.Context(), program, code.String(), us.String())
	command.ExtraFiles, command.Stderr = []*os.File{theirs}, t.Output()
	l := &libss7{t: t, commands: must(command.StdinPipe()), events: make(chan string, 100)}
	lines := bufio.NewScanner(must(command.StdoutPipe()))
	check(t, command.Start())
	var running sync.WaitGroup
	running.Go(func() { link.run(association) })
	running.Go(func() {
		for lines.Scan() {
			l.events <- strings.TrimSpace(lines.Text())
		}
	})
	t.Cleanup(func() {
		association.Close()
		running.Wait()
		_, _ = command.Wait(), link.conn.Close() // The end of the test has killed it.
	})
	l.hears("UP")
	return l
}

func (l *libss7) sends(command string) { must(fmt.Fprintln(l.commands, command)) }

func (l *libss7) hears(events ...string) {
	l.t.Helper()
	for _, want := range events {
		if got := testkit.Receive(l.t, "libss7 to hear "+want, l.events); got != want {
			l.t.Fatalf("libss7 heard %q, want %q", got, want)
		}
	}
}

// bridge is as much of MTP2 and MTP3 as brings libss7's link into service over
// a socket that loses nothing. ISUP crosses it to and from M3UA untouched.
type bridge struct {
	conn net.Conn
	mu   sync.Mutex
	// bsn and fsn are whole octets, with their indicator bits, which stay set.
	bsn, fsn byte
}

const checkOctets = 2

func (b *bridge) write(unit []byte) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(unit) > 2 {
		b.fsn = (b.fsn + 1) | 0x80
	}
	frame := append([]byte{b.bsn, b.fsn, byte(min(len(unit), 63))}, unit...)
	_, _ = b.conn.Write(append(frame, make([]byte, checkOctets)...)) // A lost link shows as silence.
}

func (b *bridge) transfer(label mtp.Label, data []byte) {
	b.write(append(mtp.ITU.Append(nil, label), data...))
}

func (b *bridge) fromSiete(messages []m3ua.Data) {
	for _, data := range messages {
		b.transfer(data.Label, data.Payload)
	}
}

func (b *bridge) run(association *sim.Peer) {
	const sltm, slta, tra = 0x11, 0x21, 0x17
	frame, aligned := make([]byte, 512), false
	for {
		n, err := b.conn.Read(frame)
		if err != nil {
			return
		}
		unit := frame[3 : n-checkOctets]
		label, data, err := mtp.ITU.Parse(unit)
		if err != nil { // A link status is answered in kind, and so is the first fill-in.
			if len(unit) > 0 || !aligned {
				b.write(unit)
			}
			aligned = len(unit) == 0
			continue
		}
		b.mu.Lock()
		b.bsn = frame[1]
		b.mu.Unlock()
		switch b.write(nil); {
		case label.SI == mtp.ISUP:
			_ = association.Send(label, data)
		case label.SI == mtp.MTN && data[0] == sltm:
			b.transfer(label.Reversed(), append([]byte{slta}, data[1:]...))
			b.transfer(label.Reversed(), data) // It uses a link only once we have tested it too.
		case label.SI == mtp.SNM && data[0] == tra:
			b.transfer(label.Reversed(), data)
		}
	}
}

func TestLibss7(t *testing.T) {
	program, r := buildLibss7Peer(t), newRig(t)
	w, e := r.startLibss7(program, west), r.startLibss7(program, east)
	place := func(in, out int) {
		t.Helper()
		w.sends(fmt.Sprintf("IAM %d 15551234", in))
		e.hears(fmt.Sprintf("IAM %d 15551234# 600123", out))
		w.hears(fmt.Sprint("ACM ", in), fmt.Sprint("CPG ", in), fmt.Sprint("ANM ", in))
	}

	place(7, 1)
	e.sends("SUS 1")
	e.sends("RES 1")
	w.hears("SUS 7", "RES 7")
	w.sends("REL 7 16")
	w.hears("RLC 7")
	e.hears("REL 1 16")
	w.sends("IAM 8 5000")
	w.hears("REL 8 3")
	w.sends("IAM 200 1555")
	w.hears("UCIC 200")
	r.awaitIdle()

	// It blocks, and calls avoid the circuits.
	e.sends("BLO 1")
	e.hears("BLA 1")
	e.sends("CGB 2 4")
	e.hears("CGBA 2 4")
	place(7, 5)
	e.sends("UBL 1")
	e.hears("UBA 1")
	e.sends("CGU 2 4")
	e.hears("CGUA 2 4")
	place(8, 1)
	place(9, 2)

	// It releases and resets, and the far side of each call is released.
	e.sends("REL 5 16")
	e.hears("RLC 5")
	w.hears("REL 7 16")
	e.sends("RSC 1")
	e.hears("RLC 1")
	w.hears("REL 8 41")
	w.sends("GRS 1 31")
	w.hears("GRA 1 31")
	e.hears("REL 2 41")
	r.awaitIdle()

	// We block, reset and query. Each command succeeds only if libss7 answers it.
	for _, step := range [][2]string{
		{"block east 1", "BLO 1"}, {"unblock east 1", "UBL 1"}, {"block east 3-9", "CGB 3 9"}, {"unblock east 3-9", "CGU 3 9"},
		{"reset east 1", "RSC 1"}, {"reset east 1-32", "GRS 1 32"}, {"query east 1-8", "CQM 1 8"},
	} {
		r.circuits(strings.Fields(step[0])...)
		e.hears(step[1])
	}
	r.awaitIdle()
}
