package store

import (
	"errors"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"siete.dev/siete/internal/bus"
	"siete.dev/siete/internal/bus/bustest"
	"siete.dev/siete/internal/testkit"
)

func TestSnapshotsReachFollowersAndOutliveAWipe(t *testing.T) {
	server := bustest.Server(t)
	b := bustest.Connect(t, server, bus.Operator)
	if _, err := Read(t.Context(), b); !errors.Is(err, ErrNone) {
		t.Errorf("an empty NATS gave %v", err)
	}
	encoded := 0
	publish := func(id string) {
		t.Helper()
		if err := Publish(t.Context(), b, id, func() ([]byte, error) { encoded++; return []byte("snapshot " + id), nil }); err != nil {
			t.Fatal(err)
		}
	}
	follow := func() <-chan string {
		got, follower := make(chan string, 10), bustest.Connect(t, server, bus.Relay)
		go func() { _ = Follow(t.Context(), follower, func(data []byte) error { got <- string(data); return nil }) }()
		return got
	}
	expect := func(got <-chan string, id string) {
		t.Helper()
		if data := testkit.Receive(t, "snapshot "+id, got); data != "snapshot "+id {
			t.Fatalf("got %q, want snapshot %s", data, id)
		}
	}

	early := follow()
	for _, id := range []string{"a", "b", "c", "a"} {
		publish(id)
		expect(early, id)
	}
	expect(follow(), "a")
	objects, _ := b.JetStream.ObjectStore(t.Context(), b.Subjects.Bucket(bus.SnapshotBucket))
	if kept, err := objects.List(t.Context()); err != nil || len(kept) != 2 {
		t.Errorf("%d snapshots are kept, %v", len(kept), err)
	}
	before := encoded
	if publish("a"); encoded != before {
		t.Error("the same snapshot was stored again")
	}

	if err := errors.Join(b.JetStream.DeleteObjectStore(t.Context(), b.Subjects.Bucket(bus.SnapshotBucket)),
		b.JetStream.DeleteKeyValue(t.Context(), b.Subjects.Bucket(bus.ConfigBucket))); err != nil {
		t.Fatal(err)
	}
	late := follow()
	publish("a")
	expect(late, "a")
	publish("d")
	expect(early, "d")
}

func TestASnapshotThatLostItsChunksIsStoredAgain(t *testing.T) {
	b := bustest.Connect(t, bustest.Server(t), bus.Operator)
	publish := func() {
		t.Helper()
		if err := Publish(t.Context(), b, "a", func() ([]byte, error) { return []byte("rules"), nil }); err != nil {
			t.Fatal(err)
		}
	}
	publish()
	bucket := b.Subjects.Bucket(bus.SnapshotBucket)
	stream, err := b.JetStream.Stream(t.Context(), "OBJ_"+bucket)
	if err == nil {
		err = stream.Purge(t.Context(), jetstream.WithPurgeSubject("$O."+bucket+".C.>"))
	}
	if err != nil {
		t.Fatal(err)
	}
	publish()
	if data, err := Read(t.Context(), b); string(data) != "rules" {
		t.Errorf("read %q, %v", data, err)
	}
}

// The text is a release's: every later one must read it.
func TestPointerOfVersion1(t *testing.T) {
	if p, err := parsePointer([]byte(`{"version":1,"id":"a","serial":7}`)); p != (pointer{1, "a", 7}) {
		t.Errorf("read %+v, %v", p, err)
	}
	if _, err := parsePointer([]byte(`{"version":2}`)); !errors.Is(err, bus.ErrVersion) {
		t.Errorf("another version gave %v", err)
	}
}
