package loadgen

import "siete.dev/siete/pkg/sccp"

// maxTrains bounds the messages of which an association has had only some segments.
const maxTrains = 1024

// trains holds those messages, by their segmentation local reference.
type trains map[sccp.Reference][]byte

// join takes a segment, and returns the whole data with the last (Q.714 §4.1.1.2).
// If one is missing or out of place, the seal shows it.
func (t trains) join(segment *sccp.Message) (data []byte, whole bool) {
	s := &segment.Segmentation
	if !s.First {
		data = t[s.Reference]
	}
	if data = append(data, segment.Data...); s.Remaining == 0 {
		delete(t, s.Reference)
		return data, true
	}
	if len(t) >= maxTrains {
		clear(t) // They count as lost.
	}
	t[s.Reference] = data[:min(len(data), sccp.MaxLongData)]
	return nil, false
}
