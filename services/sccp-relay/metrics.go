package relay

import (
	"strconv"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"siete.dev/siete/internal/telemetry"
	"siete.dev/siete/pkg/sccp"
)

// emit reports one series. Those of one instrument with equal labels are added up.
type emit func(value uint64, labels ...attribute.KeyValue)

// measurements are those of Q.752 for SCCP that a relay node can make, and ours.
var measurements = []struct {
	name, help string
	observe    func(*counts, emit)
}{
	{"messages", "SCCP messages addressed to this node or sent by its applications, by type and class.", observeReceived},
	{"translations", "Messages that needed global title translation.", func(c *counts, e emit) { e(c.translations) }},
	{"local_messages", "Messages routed to a local subsystem or to SCCP management.", func(c *counts, e emit) { e(c.local) }},
	{"syntax_errors", "Messages discarded because they could not be read.", func(c *counts, e emit) { e(c.syntaxErrors) }},
	{"routing_failures", "Messages that could not be routed, by return cause.", func(c *counts, e emit) { observeCauses(&c.failures, e) }},
	{"returns", "Service messages and refusals sent, by return cause.", func(c *counts, e emit) { observeCauses(&c.returned, e) }},
	{"message_changes", "Messages given another type for the next node.", observeChanges},
	{"segmentations", "Messages cut into segments for the next node.", func(c *counts, e emit) { e(c.segmented) }},
	{"truncations", "Service messages whose data was cut to fit.", func(c *counts, e emit) { e(c.truncated) }},
	{"shed", "Messages not sent to a congested point, by importance.", observeShed},
	{"congestion_reports", "SSC messages that reported this node's own congestion.", func(c *counts, e emit) { e(c.congestionReports) }},
}

var ruleMeasurements = []struct {
	name, help string
	value      func(ruleCounts) uint64
}{
	{"ported", "Titles that a GTRule's number table gave a routing number.", func(c ruleCounts) uint64 { return c.ported }},
	{"unanswered_lookups", "Titles for which a GTRule's policy stood in for its number table.", func(c ruleCounts) uint64 { return c.unanswered }},
}

var causeLabels = [returnCauses]string{
	"no_translation_for_nature", "no_translation_for_address", "subsystem_congestion", "subsystem_failure",
	"unequipped_user", "mtp_failure", "network_congestion", "unqualified", "error_in_transport",
	"error_in_local_processing", "cannot_reassemble", "sccp_failure", "hop_counter_violation",
	"segmentation_not_supported", "segmentation_failure",
}

func (r *relay) registerMetrics(meter metric.Meter) (err error) {
	if r.lookupDelay, err = telemetry.DelayHistogram(meter, "siete.relay.lookup_delay", "How long a batch waits for its number tables."); err != nil {
		return err
	}
	instruments := telemetry.Instruments{Meter: meter, Prefix: "siete.relay."}
	counter := func(name, help string, observe func(emit)) {
		instruments.Counter(name, help, func(report telemetry.Report) {
			observe(func(value uint64, labels ...attribute.KeyValue) { report(int64(value), labels...) })
		})
	}
	for _, m := range measurements {
		counter(m.name, m.help, func(e emit) { r.eachWorker(func(w *worker) { m.observe(&w.tally.counts, e) }) })
	}
	for _, m := range ruleMeasurements {
		counter(m.name, m.help, func(e emit) {
			for name, counts := range r.account().rules {
				emitSome(e, m.value(counts), attribute.String("rule", name))
			}
		})
	}
	counter("screened", "Messages that a screening rule matched.", func(e emit) {
		for s, count := range r.account().screening {
			e(count, attribute.String("policy", s.policy), attribute.String("rule", s.rule),
				attribute.String("action", string(s.action)), attribute.String("mode", string(s.mode)))
		}
	})
	return instruments.Err
}

// emitSome leaves out a series until it has counted something.
func emitSome(e emit, value uint64, labels ...attribute.KeyValue) {
	if value > 0 {
		e(value, labels...)
	}
}

func observeReceived(c *counts, e emit) {
	for kind := sccp.CR; kind.Known(); kind++ {
		for class, count := range c.received[kind] {
			labels := []attribute.KeyValue{attribute.Stringer("type", kind)}
			if kind.IsUnitdata() || class > 0 {
				labels = append(labels, attribute.String("class", strconv.Itoa(class)))
			}
			emitSome(e, count, labels...)
		}
	}
}

// observeCauses reports zeros too, so that the first failure shows as an increase.
func observeCauses(byCause *[returnCauses]uint64, e emit) {
	for cause, count := range byCause {
		e(count, attribute.String("cause", causeLabels[cause]))
	}
}

func observeChanges(c *counts, e emit) {
	for from := range c.changes {
		for to, count := range c.changes[from] {
			emitSome(e, count, attribute.Stringer("from", sccp.Type(from)), attribute.Stringer("to", sccp.Type(to)))
		}
	}
}

func observeShed(c *counts, e emit) {
	for importance, count := range c.shed {
		e(count, attribute.String("importance", strconv.Itoa(importance)))
	}
}
