// Package rulesheet turns a routing table, as it is kept in a spreadsheet, into
// GTRules, and GTRules back into that table.
//
// A row is one prefix or range with one target. Rows that share a prefix give
// it several targets, and prefixes that are treated alike share a rule.
package rulesheet

import (
	"strings"

	"siete.dev/siete/internal/sheet"
)

// Label marks an imported rule with the name of its table, so that
// `kubectl apply --prune` can delete the rules that a later import drops.
const Label = "ss7.siete.dev/import"

// Words that stand where an empty cell would too easily be a slip.
const (
	defaultPrefix = "default"
	localTarget   = "(local)"
	noTarget      = "(none)"
)

// column ties a column of the table to a field of a GTRule's spec.
type column struct {
	sheet.Column
	// field is a path in the spec. One under targetField is that of the row's target.
	field string
	form  form
	// usual is the text of the field's default, which is left out both ways.
	usual string
}

const targetField = "translate.targets."

// The columns that have a part of their own to play, by their index in columns.
const (
	prefixColumn = iota
	prefixToColumn
	pointCodeColumn
	ssnColumn
	priorityColumn
	weightColumn
)

var columns = []column{
	prefixColumn:    {Column: required("prefix", "prefixes", "gt_prefix", "prefix_from"), field: "match.prefixes"},
	prefixToColumn:  {Column: optional("prefix_to", "range_end"), field: "match.ranges"},
	pointCodeColumn: {Column: required("point_code", "pc", "dpc"), field: targetField + "pointCode", form: nameForm},
	ssnColumn:       {Column: optional("ssn", "subsystem"), field: targetField + "ssn", form: numberForm, usual: "0"},
	priorityColumn:  {Column: optional("priority"), field: targetField + "priority", form: numberForm, usual: "0"},
	weightColumn:    {Column: optional("weight"), field: targetField + "weight", form: numberForm, usual: "1"},
	{Column: optional("route_on", "routing_indicator", "ri"), field: "translate.routeOn", form: wordForm("GT", "SSN"), usual: "GT"},
	{Column: optional("gti"), field: "match.gti", form: numberForm},
	{Column: optional("tt", "translation_type"), field: "match.tt", form: numberForm},
	{Column: optional("np", "numbering_plan"), field: "match.np", form: numberForm},
	{Column: optional("nai", "nature_of_address"), field: "match.nai", form: numberForm},
	{Column: optional("network"), field: "match.network", form: nameForm},
	{Column: optional("origins", "origin", "opc"), field: "match.origins", form: listOf(nameForm, ",; \n")},
	{Column: optional("calling_prefixes", "calling_prefix"), field: "match.callingPrefixes", form: listOf(digitsForm, ",;\n")},
	{Column: optional("modify_digits", "modify"), field: "modify.digits", form: stepsForm},
	{Column: optional("modify_gti"), field: "modify.gti", form: numberForm},
	{Column: optional("modify_tt"), field: "modify.tt", form: numberForm},
	{Column: optional("modify_np"), field: "modify.np", form: numberForm},
	{Column: optional("modify_nai"), field: "modify.nai", form: numberForm},
	{Column: optional("modify_es"), field: "modify.es", form: numberForm},
	{Column: optional("modify_calling_digits"), field: "modifyCalling.digits", form: stepsForm},
	{Column: optional("modify_calling_gti"), field: "modifyCalling.gti", form: numberForm},
	{Column: optional("modify_calling_tt"), field: "modifyCalling.tt", form: numberForm},
	{Column: optional("modify_calling_np"), field: "modifyCalling.np", form: numberForm},
	{Column: optional("modify_calling_nai"), field: "modifyCalling.nai", form: numberForm},
	{Column: optional("modify_calling_es"), field: "modifyCalling.es", form: numberForm},
	{Column: optional("number_table"), field: "numberTable", form: nameForm},
	{Column: optional("when_unanswered"), field: "whenUnanswered", form: wordForm("Translate", "Return", "Discard")},
	{Column: optional("couple"), field: "translate.couple", form: truthForm, usual: "false"},
	{Column: optional("share_by"), field: "translate.shareBy", form: wordForm("SLS", "Transaction"), usual: "SLS"},
	{Column: optional("transactions_from"), field: targetField + "transactions.from", form: numberForm},
	{Column: optional("transactions_to"), field: targetField + "transactions.to", form: numberForm},
	{Column: optional("rule"), form: nameForm},
}

// ruleColumn, the last, names the rule.
var ruleColumn = len(columns) - 1

func required(name string, aliases ...string) sheet.Column {
	return sheet.Column{Name: name, Aliases: aliases, Required: true}
}

func optional(name string, aliases ...string) sheet.Column {
	return sheet.Column{Name: name, Aliases: aliases}
}

// part says what a column describes.
type part uint8

const (
	digitsPart part = iota
	// matchPart selects messages: rows that differ in it are about different traffic.
	matchPart
	// actionPart holds for a prefix whatever its target.
	actionPart
	targetPart
	parts
)

func (c column) part() part {
	switch {
	case c.form.read == nil:
		return digitsPart
	case strings.HasPrefix(c.field, "match."):
		return matchPart
	case strings.HasPrefix(c.field, targetField):
		return targetPart
	}
	return actionPart
}

// tree is a JSON object.
type tree = map[string]any

func setField(object tree, field string, value any) {
	name, rest, nested := strings.Cut(field, ".")
	if !nested {
		object[name] = value
		return
	}
	inner, ok := object[name].(tree)
	if !ok {
		inner = tree{}
		object[name] = inner
	}
	setField(inner, rest, value)
}
