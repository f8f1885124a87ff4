package decode

import "siete.dev/siete/pkg/mtp"

// headings names MTP's own messages by their heading octet (Q.704 table 1, Q.707 §5).
var headings = map[mtp.ServiceIndicator]map[byte]string{
	mtp.SNM: {
		0x11: "COO", 0x21: "COA", 0x31: "XCO", 0x41: "XCA", 0x51: "CBD", 0x61: "CBA", 0x12: "ECO", 0x22: "ECA",
		0x13: "RCT", 0x23: "TFC", 0x14: "TFP", 0x34: "TFR", 0x54: "TFA", 0x15: "RST", 0x25: "RSR",
		0x16: "LIN", 0x26: "LUN", 0x36: "LIA", 0x46: "LUA", 0x56: "LID", 0x66: "LFU", 0x76: "LLT", 0x86: "LRT",
		0x17: "TRA", 0x18: "DLC", 0x28: "CSS", 0x38: "CNS", 0x48: "CNP", 0x1a: "UPU",
	},
	mtp.MTN: {0x11: "SLTM", 0x21: "SLTA"},
}

// describeOther is for a user part that is not decoded further.
func describeOther(si mtp.ServiceIndicator, payload []byte) *Message {
	m := &Message{Layer: MTP3, Name: si.String()}
	if len(payload) > 0 && headings[si][payload[0]] != "" {
		m.Name, m.Type = headings[si][payload[0]], number(payload[0])
	}
	m.setData(payload)
	return m
}

func describeMTP3(variant mtp.Variant, raw []byte) *Message {
	m := innermost(variant, raw)
	if m.Layer == MTP3 {
		return m
	}
	outer := &Message{Layer: MTP3, Label: m.Label, User: m}
	m.Label = nil
	return outer
}

// innermost describes what an MTP3 message carries. The variant also decides
// where that begins.
func innermost(variant mtp.Variant, raw []byte) *Message {
	label, payload, err := variant.Parse(raw)
	if err != nil {
		return failed(MTP3, err)
	}
	m := describeUser(variant, label.SI, payload)
	m.Label = labelOf(label)
	m.doubt(variant, func(v mtp.Variant) fit {
		if label, payload, err := v.Parse(raw); err == nil {
			return fitOfUser(v, label.SI, payload)
		}
		return fails
	})
	return m
}
