package compile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Reason classes a fault. It serves as the reason of a status condition.
type Reason string

// The reasons for faults and warnings.
const (
	// Unreadable: a file or a document is not YAML, or not a resource of ours.
	Unreadable Reason = "Unreadable"
	// Invalid: the resource is wrong in itself.
	Invalid Reason = "Invalid"
	// MissingReference: it names something that does not exist.
	MissingReference Reason = "MissingReference"
	// FaultyReference: it names a resource that exists but is not in service.
	FaultyReference Reason = "FaultyReference"
	// Conflict: it claims what an older resource holds.
	Conflict Reason = "Conflict"
	// NoSignallingPoint: there is no SignallingPoint, so nothing can be in service.
	NoSignallingPoint Reason = "NoSignallingPoint"
	// Suspect: a warning about something that works, but probably not as meant.
	Suspect Reason = "Suspect"
)

// MaxFaults bounds the faults, and the warnings, that are listed for one resource.
const MaxFaults = 100

// Fault is one thing wrong with a configuration. Warnings have the same form.
type Fault struct {
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
	// Key is empty when the fault belongs to no resource.
	Key
	// Field is a path such as spec.routes[0].peer.
	Field   string `json:"field,omitempty"`
	Reason  Reason `json:"reason"`
	Message string `json:"message"`
}

// String gives all that is known, as "file:line: Kind/name: field: cause".
func (f Fault) String() string {
	var parts []string
	if f.File != "" {
		parts = append(parts, place(f.File, f.Line))
	}
	if f.Kind != "" {
		parts = append(parts, strings.TrimSuffix(f.Key.String(), "/"))
	}
	return strings.Join(append(parts, f.Detail()), ": ")
}

// Detail gives the field and the cause, for where the resource is already known.
func (f Fault) Detail() string {
	if f.Field == "" {
		return f.Message
	}
	return f.Field + ": " + f.Message
}

// Faults is a list of faults or of warnings.
type Faults []Fault

// Add appends a fault of one resource, unless it already has MaxFaults.
func (list *Faults) Add(fault Fault) {
	switch {
	case len(*list) < MaxFaults:
		*list = append(*list, fault)
	case len(*list) == MaxFaults:
		fault.Message = fmt.Sprintf("there is more from here on; only the first %d are listed", MaxFaults)
		*list = append(*list, fault)
	}
}

// String gives one fault a line.
func (list Faults) String() string {
	lines := make([]string, len(list))
	for i, fault := range list {
		lines[i] = fault.String()
	}
	return strings.Join(lines, "\n")
}

// Covers reports whether a fault is about a field, or about one that holds it.
func (list Faults) Covers(field string) bool {
	return slices.ContainsFunc(list, func(fault Fault) bool {
		rest, found := strings.CutPrefix(field, fault.Field)
		return found && (rest == "" || rest[0] == '.' || rest[0] == '[')
	})
}

func (list Faults) sort() {
	slices.SortStableFunc(list, func(a, b Fault) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line), a.compare(b.Key))
	})
}

// locate returns the faults of a resource with its key, file and lines filled in.
func (list Faults) locate(resource Resource) Faults {
	if len(list) == 0 {
		return nil
	}
	located, fields := slices.Clone(list), make([]string, len(list))
	for i, fault := range list {
		fields[i] = fault.Field
	}
	lines := slices.Repeat([]int{resource.Source.Line}, len(list))
	if resource.Source.Locate != nil {
		lines = resource.Source.Locate(fields)
	}
	for i := range located {
		located[i].Key, located[i].File = KeyOf(resource.Object), resource.Source.File
		located[i].Line = cmp.Or(located[i].Line, lines[i])
	}
	return located
}

func place(file string, line int) string {
	if line == 0 {
		return file
	}
	return fmt.Sprintf("%s:%d", file, line)
}
