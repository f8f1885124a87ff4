package control_test

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"siete.dev/siete/pkg/isup"
)

// Transcripts write a message as its type and its parameters, leaving out
// mandatory ones that have the values below:
//
//	IAM called=+3491f calling=600 category=0d 3d=05
//	REL cause=97/c8             with a diagnostic
//	CGB hardware=01 range=4:0,2 four circuits, with the status of the first and third set
//	hex c80100                  the octets from the type code on
var (
	usual = map[isup.ParameterName]string{
		isup.NatureOfConnectionIndicators: "00", isup.ForwardCallIndicators: "2001", isup.CallingPartyCategory: "0a",
		isup.TransmissionMediumRequirement: "00", isup.BackwardCallIndicators: "1614", isup.EventInformation: "01",
		isup.CircuitGroupSupervisionType: "00", isup.SuspendResumeIndicators: "00", isup.FacilityIndicator: "02",
	}
	usualIn = map[isup.Type][]isup.ParameterName{
		isup.IAM: {isup.NatureOfConnectionIndicators, isup.ForwardCallIndicators, isup.CallingPartyCategory, isup.TransmissionMediumRequirement},
		isup.ACM: {isup.BackwardCallIndicators}, isup.CON: {isup.BackwardCallIndicators}, isup.CPG: {isup.EventInformation},
		isup.CGB: {isup.CircuitGroupSupervisionType}, isup.CGBA: {isup.CircuitGroupSupervisionType},
		isup.CGU: {isup.CircuitGroupSupervisionType}, isup.CGUA: {isup.CircuitGroupSupervisionType},
		isup.SUS: {isup.SuspendResumeIndicators}, isup.RES: {isup.SuspendResumeIndicators},
		isup.FAR: {isup.FacilityIndicator}, isup.FAA: {isup.FacilityIndicator}, isup.FRJ: {isup.FacilityIndicator},
	}
	shortNames = map[isup.ParameterName]string{
		isup.CalledPartyNumber: "called", isup.CallingPartyNumber: "calling", isup.SubsequentNumber: "digits",
		isup.CauseIndicators: "cause", isup.RangeAndStatus: "range", isup.CallingPartyCategory: "category",
		isup.NatureOfConnectionIndicators: "connection", isup.ForwardCallIndicators: "forward",
		isup.TransmissionMediumRequirement: "medium", isup.BackwardCallIndicators: "backward",
		isup.CircuitGroupSupervisionType: "hardware", isup.SuspendResumeIndicators: "network",
		isup.ContinuityIndicators: "passed", isup.HopCounter: "hops", isup.UserToUserInformation: "data",
		isup.UserToUserIndicators: "services", isup.CircuitStateIndicator: "states", isup.EventInformation: "event",
		isup.InformationRequestIndicators: "request", isup.InformationIndicators: "response",
	}
)

// must is for transcripts, in which a mistake is the test's own.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func shortName(name isup.ParameterName) string {
	if short, ok := shortNames[name]; ok {
		return short
	}
	return fmt.Sprintf("%02x", uint8(name))
}

func find[T ~uint8](text string, name func(T) string) T {
	for code := range 256 {
		if name(T(code)) == text {
			return T(code)
		}
	}
	panic("the notation has no " + text)
}

func fromText(cic isup.CIC, words []string) []byte {
	if words[0] == "hex" {
		return append([]byte{byte(cic), byte(cic >> 8)}, must(hex.DecodeString(strings.Join(words[1:], "")))...)
	}
	kind := find(words[0], isup.Type.String)
	var parameters []isup.Parameter
	for _, word := range words[1:] {
		key, text, _ := strings.Cut(word, "=")
		name := find(key, shortName)
		parameters = append(parameters, isup.Parameter{Name: name, Value: valueFromText(name, text)})
	}
	for _, name := range usualIn[kind] {
		if !slices.ContainsFunc(parameters, func(p isup.Parameter) bool { return p.Name == name }) {
			parameters = append(parameters, isup.Parameter{Name: name, Value: must(hex.DecodeString(usual[name]))})
		}
	}
	m := must(isup.New(cic, kind, parameters...))
	return must(m.Append(nil))
}

func valueFromText(name isup.ParameterName, text string) []byte {
	switch name {
	case isup.CalledPartyNumber, isup.CallingPartyNumber:
		number := isup.Number{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: text}
		if digits, plus := strings.CutPrefix(text, "+"); plus {
			number.Nature, number.Digits = isup.InternationalNumber, digits
		}
		return must(number.Append(nil))
	case isup.SubsequentNumber:
		return must(isup.AppendSubsequent(nil, text))
	case isup.CauseIndicators:
		value, diagnostic, _ := strings.Cut(text, "/")
		return isup.Cause{Value: isup.CauseValue(must(strconv.Atoi(value))), Diagnostic: must(hex.DecodeString(diagnostic))}.Append(nil)
	case isup.RangeAndStatus:
		count, offsets, hasStatus := strings.Cut(text, ":")
		r := isup.Range{Circuits: must(strconv.Atoi(count))}
		if hasStatus {
			r = isup.NewRange(r.Circuits)
		}
		for _, offset := range strings.FieldsFunc(offsets, func(r rune) bool { return r == ',' }) {
			r.Set(must(strconv.Atoi(offset)))
		}
		return r.Append(nil)
	default:
		return must(hex.DecodeString(text))
	}
}

func toText(data []byte) string {
	m := must(isup.Parse(data))
	if !m.Type.Known() {
		return "hex " + hex.EncodeToString(data[2:])
	}
	words := []string{m.Type.String()}
	for p := range m.Parameters() {
		if text := valueToText(p); !slices.Contains(usualIn[m.Type], p.Name) || text != usual[p.Name] {
			words = append(words, shortName(p.Name)+"="+text)
		}
	}
	return strings.Join(words, " ")
}

func valueToText(p isup.Parameter) string {
	switch p.Name {
	case isup.CalledPartyNumber, isup.CallingPartyNumber:
		number := must(isup.ParseNumber(p.Value))
		if number.Nature == isup.InternationalNumber {
			return "+" + number.Digits
		}
		return number.Digits
	case isup.SubsequentNumber:
		return must(isup.ParseSubsequent(p.Value))
	case isup.CauseIndicators:
		cause := must(isup.ParseCause(p.Value))
		return strings.TrimSuffix(fmt.Sprintf("%d/%x", cause.Value, cause.Diagnostic), "/")
	case isup.RangeAndStatus:
		r := must(isup.ParseRange(p.Value))
		if r.Status == nil {
			return strconv.Itoa(r.Circuits)
		}
		var offsets []string
		for offset := range r.Circuits {
			if r.Has(offset) {
				offsets = append(offsets, strconv.Itoa(offset))
			}
		}
		return fmt.Sprintf("%d:%s", r.Circuits, strings.Join(offsets, ","))
	default:
		return hex.EncodeToString(p.Value)
	}
}
