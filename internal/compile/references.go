package compile

import (
	"fmt"
	"slices"
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/suggest"
	"siete.dev/siete/internal/wire"
	"siete.dev/siete/pkg/mtp"
)

// maxHints bounds the searches for near names, each of which reads a whole kind.
const maxHints = 200

// refer reports whether the resource that a field names is in service. If not,
// the caller goes on without it. That is a fault when no such resource exists.
// When it has faults of its own, which must not spread, it is only a warning,
// unless this is an edit: the version that works is then the better one.
func (r *report) refer(kind v1alpha1.Kind, field string, name v1alpha1.Name) bool {
	e := r.find(Key{kind, string(name)})
	switch {
	case e != nil && e.report.ok():
		return true
	case e != nil && r.isEdit:
		return r.require(kind, field, name)
	case e != nil:
		r.add(&r.warnings, FaultyReference, field, "%s %q has faults and is left out", kind, name)
	case !r.lastGood:
		r.add(&r.faults, MissingReference, field, "there is no %s named %q%s", kind, name, r.c.hint(kind, name))
	}
	return false
}

// require is refer for a resource that this one cannot do without.
func (r *report) require(kind v1alpha1.Kind, field string, name v1alpha1.Name) bool {
	e := r.find(Key{kind, string(name)})
	switch {
	case e != nil && e.report.ok():
		return true
	case e != nil:
		r.add(&r.faults, FaultyReference, field, "%s %q has faults, and must be in service first", kind, name)
	default:
		r.add(&r.faults, MissingReference, field, "there is no %s named %q%s", kind, name, r.c.hint(kind, name))
	}
	return false
}

// requireSome keeps out a new rule whose destinations have all been left out:
// it would take traffic from the rules that work, and have nowhere to send it.
func (r *report) requireSome(field string, named, inService int) {
	if named > 0 && inService == 0 && r.ok() && r.isNew {
		r.add(&r.faults, FaultyReference, field, "all of them have faults, and one must be in service first")
	}
}

// find returns the entry that a reference leads to, or nil. A resource that has
// been deleted, but is kept, exists for last good versions alone.
func (r *report) find(key Key) *entry {
	e := r.c.declared[key]
	if e == nil && r.lastGood {
		r.c.missed[key] = true
	}
	if e != nil && e.deleted && !r.lastGood {
		return nil
	}
	return e
}

// referAll is refer for a list of names. It returns the IDs of those in service.
// Where an empty list would match anything, mind that all may have been left out.
func (r *report) referAll(kind v1alpha1.Kind, field string, names []v1alpha1.Name) []wire.ID {
	var ids []wire.ID
	for i, name := range names {
		if r.refer(kind, item(field, i), name) {
			ids = append(ids, wire.NameID(string(name)))
		}
	}
	return ids
}

// peer is refer for a Peer. It returns nil for one that is not in service.
func (r *report) peer(field string, name v1alpha1.Name) *snapshot.Peer {
	if !r.refer(v1alpha1.KindPeer, field, name) {
		return nil
	}
	return r.c.snap.Peer(wire.NameID(string(name)))
}

// pointCode is refer for a PointCode. It returns nil for one that is not in service.
func (r *report) pointCode(field string, name v1alpha1.Name) *snapshot.PointCode {
	if !r.refer(v1alpha1.KindPointCode, field, name) {
		return nil
	}
	return r.c.snap.PointCode(wire.NameID(string(name)))
}

// network returns the network that a field names, or the only one if it names
// none. Otherwise it records a fault and returns nil.
func (r *report) network(field string, name v1alpha1.Name) *snapshot.Network {
	snap := r.c.snap
	if name == "" && len(snap.Networks) == 1 {
		return snap.Networks[0]
	}
	names := make([]string, len(snap.Networks))
	for i, network := range snap.Networks {
		if names[i] = network.Name; network.Name == string(name) {
			return network
		}
	}
	switch {
	case r.c.standIn && name == "" && len(snap.Networks) > 0:
		return snap.Networks[0]
	case r.c.standIn:
		snap.Networks = append(snap.Networks, &snapshot.Network{Ref: snapshot.NewRef(string(name)), LocalCode: noCode})
		return snap.Networks[len(snap.Networks)-1]
	case name == "":
		r.needsSignallingPoint = true
		r.fault(field, "required, since the SignallingPoint has several networks: %s", strings.Join(names, ", "))
	default:
		r.missingPart(field, "network", name, names)
	}
	return nil
}

// listener returns the listener that a field names, or records a fault and returns nil.
func (r *report) listener(field string, name v1alpha1.Name) *snapshot.Listener {
	if r.c.standIn {
		return &snapshot.Listener{Ref: snapshot.NewRef(string(name))}
	}
	names := make([]string, len(r.c.snap.Listeners))
	for i, listener := range r.c.snap.Listeners {
		if names[i] = listener.Name; listener.Name == string(name) {
			return listener
		}
	}
	r.missingPart(field, "listener", name, names)
	return nil
}

func (r *report) missingPart(field, part string, name v1alpha1.Name, known []string) {
	r.needsSignallingPoint = true
	r.add(&r.faults, MissingReference, field, "the SignallingPoint has no %s named %q%s",
		part, name, suggest.Hint(string(name), slices.Values(known)))
}

func (c *compiler) hint(kind v1alpha1.Kind, name v1alpha1.Name) string {
	if c.hints++; c.hints > maxHints {
		return ""
	}
	if code, err := mtp.ParsePointCode(string(name)); err == nil && kind == v1alpha1.KindPointCode {
		for _, point := range c.snap.PointCodes {
			if point.Code == code {
				return fmt.Sprintf("; the one with that code is named %q", point.Name)
			}
		}
	}
	return suggest.Hint(string(name), func(yield func(string) bool) {
		for _, e := range c.byKind[kind] {
			if !e.deleted && !yield(e.key.Name) {
				return
			}
		}
	})
}
