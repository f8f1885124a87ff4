package rulesheet

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load"
)

var index = regexp.MustCompile(`\[(\d+)\]`)

// check holds the rules to all that `siete check` will, and blames the cells.
func (im *importer) check(rules []*rule) {
	in, err := loadRules(rules)
	if err != nil {
		im.fault(0, prefixColumn, "%w", err)
		return
	}
	byName := make(map[string]*rule, len(rules))
	for _, r := range rules {
		byName[r.name] = r
	}
	addStandIns(&in)
	result := compile.Compile(in, nil)
	blamed := map[string]bool{}
	for _, fault := range result.Faults {
		if r := byName[fault.Name]; r != nil && !im.full() && fault.Kind == v1alpha1.KindGTRule {
			// The rules of one group have its faults in common.
			row, column := r.blame(fault.Field)
			if key := fmt.Sprint(row, column, fault.Message); !blamed[key] {
				blamed[key] = true
				im.fault(row, column, "%s", inRows(fault.Message, byName))
			}
		}
	}
	for _, warning := range result.Warnings[:min(len(result.Warnings), compile.MaxFaults)] {
		if r := byName[warning.Name]; r != nil && warning.Kind == v1alpha1.KindGTRule && warning.Reason == compile.Suspect {
			row, column := r.blame(warning.Field)
			im.note("%v", im.reader.ErrorAt(row, column, errors.New(inRows(warning.Message, byName))))
		}
	}
}

// loadRules makes resources of the rules. Their digits have been checked, so
// they go in afterwards, and are not parsed a second time.
func loadRules(rules []*rule) (compile.Input, error) {
	var text bytes.Buffer
	for _, r := range rules {
		err := json.NewEncoder(&text).Encode(tree{
			"apiVersion": v1alpha1.GroupVersion.String(), "kind": v1alpha1.KindGTRule,
			"metadata": tree{"name": r.name}, "spec": r.spec(),
		})
		if err != nil {
			return compile.Input{}, err
		}
	}
	in := load.Text("", text.Bytes())
	if len(rules) > 0 && len(in.Resources) != len(rules) {
		return in, fmt.Errorf("the rules do not load: %s", in.Faults)
	}
	for i, r := range rules {
		original, _ := in.Resources[i].Object.(*v1alpha1.GTRule)
		object := *original
		for _, entry := range r.prefixes {
			object.Spec.Match.Prefixes = append(object.Spec.Match.Prefixes, v1alpha1.Digits(entry.from))
		}
		for _, entry := range r.ranges {
			object.Spec.Match.Ranges = append(object.Spec.Match.Ranges,
				v1alpha1.DigitRange{From: v1alpha1.Digits(entry.from), To: v1alpha1.Digits(entry.to)})
		}
		in.Resources[i].Object, in.Resources[i].Source = &object, compile.Source{}
	}
	return in, nil
}

// addStandIns declares all that the rules name, so that only their own faults show.
func addStandIns(in *compile.Input) {
	declared := map[compile.Key]bool{}
	declare := func(object v1alpha1.Object, name v1alpha1.Name) {
		object.SetName(string(name))
		if key := compile.KeyOf(object); name != "" && !declared[key] {
			declared[key] = true
			in.Add(object)
		}
	}
	for _, resource := range slices.Clone(in.Resources) {
		r, _ := resource.Object.(*v1alpha1.GTRule)
		names := slices.Clone(r.Spec.Match.Origins)
		for _, target := range r.Spec.Translate.Targets {
			names = append(names, target.PointCode)
		}
		for _, name := range names {
			declare(&v1alpha1.PointCode{Spec: v1alpha1.PointCodeSpec{Code: v1alpha1.Code{Text: strconv.Itoa(len(declared))}}}, name)
		}
		declare(&v1alpha1.NumberTable{}, r.Spec.NumberTable)
	}
}

// blame returns the cell that a field of the rule came from.
func (r *rule) blame(field string) (rowNumber, column int) {
	field = strings.TrimPrefix(field, "spec.")
	list, _, _ := strings.Cut(field, "[")
	rows, at := map[string][]row{"match.prefixes": r.prefixes, "match.ranges": r.ranges, "translate.targets": r.targets}[list], 0
	if match := index.FindStringSubmatch(field); match != nil {
		at, _ = strconv.Atoi(match[1])
	}
	if at >= len(rows) {
		rows, at = r.targets, 0
	}
	field = index.ReplaceAllString(field, "")
	for i, column := range columns {
		if column.field != "" && (strings.HasPrefix(field+".", column.field+".") || strings.HasPrefix(column.field, field+".")) {
			return rows[at].number, i
		}
	}
	return rows[at].number, prefixColumn
}

var (
	ruleMention = regexp.MustCompile(`GTRule "([^"]+)"`)
	digitsWord  = regexp.MustCompile(`\b[0-9a-f]+\b`)
)

// inRows replaces the other rule that a message names, which the user has never
// seen, by the row that has the digits which the message gives.
func inRows(message string, byName map[string]*rule) string {
	mention := ruleMention.FindStringSubmatchIndex(message)
	if mention == nil || byName[message[mention[2]:mention[3]]] == nil {
		return message
	}
	other := byName[message[mention[2]:mention[3]]]
	entries, words := slices.Concat(other.prefixes, other.ranges), digitsWord.FindAllString(message[:mention[0]], -1)
	found := entries[0]
	for _, entry := range entries {
		if slices.Contains(words, entry.from) && slices.Contains(words, entry.last()) {
			found = entry
		}
	}
	row := "row " + strconv.Itoa(found.number)
	return strings.NewReplacer(message[mention[0]:mention[1]], row, strconv.Quote(other.name), row).Replace(message)
}
