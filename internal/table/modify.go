package table

import "slices"

// Modify converts a title (Q.715 §7.3). What is nil stays as it is.
type Modify struct {
	// Steps work from the first digit on. The digits that they leave over pass.
	Steps []Step `json:"steps,omitempty"`
	// GTI zero removes the title.
	GTI *uint8 `json:"gti,omitempty"`
	TT  *uint8 `json:"tt,omitempty"`
	NP  *uint8 `json:"np,omitempty"`
	NAI *uint8 `json:"nai,omitempty"`
	ES  *uint8 `json:"es,omitempty"`
}

// Step is one operation on digits: it has one of its fields set. Delete and
// Pass stop at the end of the title.
type Step struct {
	Delete uint8  `json:"delete,omitempty"`
	Insert Digits `json:"insert,omitzero"`
	Pass   uint8  `json:"pass,omitempty"`
}

// Apply returns the converted title. New digits are written over buf, which
// must not hold the old ones, and which is returned for the next call. A field
// that the new GTI carries and the old one did not is zero unless it is set.
func (m *Modify) Apply(title Title, buf []byte) (Title, []byte) {
	if m == nil {
		return title, buf
	}
	carried := Carried(title.GTI)
	title.TT = replace(title.TT, carried&FieldTT != 0, m.TT)
	title.NP = replace(title.NP, carried&FieldNP != 0, m.NP)
	title.NAI = replace(title.NAI, carried&FieldNAI != 0, m.NAI)
	title.ES = replace(title.ES, true, m.ES)
	title.GTI = replace(title.GTI, true, m.GTI)
	switch {
	case title.GTI == 0:
		return Title{}, buf
	case len(m.Steps) > 0:
		title.Digits = applySteps(m.Steps, title.Digits, buf)
		return title, title.Digits.BCD
	}
	return title, buf
}

func replace(old uint8, carried bool, with *uint8) uint8 {
	switch {
	case with != nil:
		return *with
	case carried:
		return old
	}
	return 0
}

func applySteps(steps []Step, in Digits, buf []byte) Digits {
	out, read := Digits{BCD: buf[:0]}, 0
	for i := range steps {
		step := &steps[i]
		read = min(read+int(step.Delete), in.Len)
		out.extend(step.Insert, 0, step.Insert.Len)
		end := min(read+int(step.Pass), in.Len)
		out.extend(in, read, end)
		read = end
	}
	out.extend(in, read, in.Len)
	return out
}

func (m *Modify) valid() bool {
	if m == nil {
		return true
	}
	above := func(value *uint8, highest uint8) bool { return value != nil && *value > highest }
	return !above(m.GTI, 4) && !above(m.NP, 15) && !above(m.NAI, 127) && !above(m.ES, 15) &&
		!slices.ContainsFunc(m.Steps, func(s Step) bool { return s.Insert.Len > MaxDigits })
}
