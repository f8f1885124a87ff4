package natsnode

import (
	"testing"
	"time"
)

func TestClientsAreShutOutOnlyJustAfterTheLastRouteIsLost(t *testing.T) {
	var i isolation
	now := time.Now()
	for _, step := range []struct {
		name         string
		after        time.Duration
		routed, shut bool
	}{
		{"the first server to start", 0, false, false},
		{"it finds another", 0, true, false},
		{"it is cut off", 0, false, true},
		{"a moment later", shutTime - 1, false, true},
		{"it may be the only one left", 1, false, false},
		{"the routes come back", 0, true, false},
		{"it is cut off again", 0, false, true},
		{"they are back at once", 0, true, false},
	} {
		now = now.Add(step.after)
		if was := i.shut(); i.update(step.routed, now) != (was != step.shut) || i.shut() != step.shut {
			t.Errorf("%s: shut is %t", step.name, i.shut())
		}
	}
}
