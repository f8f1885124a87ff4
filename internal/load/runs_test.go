package load

import (
	"reflect"
	"strings"
	"testing"
)

const ruleHead = "apiVersion: ss7.siete.dev/v1alpha1\nkind: GTRule\nmetadata: {name: r}\nspec:\n  translate: {targets: [{pointCode: a}]}\n  match:\n"

func digitRun(separator string) string {
	return strings.Join(strings.Fields(`"0034" "" '1e5' "AB" "5" "6" "7" "8" "9" "10"`), separator)
}

// runTexts says of each text whether the short cut applies to it.
var runTexts = map[string]bool{
	ruleHead + "    prefixes:\n    - " + digitRun("\n    - ") + " # end\n    - \"1\"\n":                           true,
	ruleHead + "    prefixes: [" + digitRun(", ") + "]\n    callingPrefixes: [" + digitRun(",") + "]":             true,
	ruleHead + "    prefixes: [\n      " + digitRun(",\n      ") + "\n    ]\n...\n---\n" + ruleHead + "    tt: 1": true,
	ruleHead + "    prefixes: [" + digitRun(", ") + ", 0034]":                                                     false,
	ruleHead + "    prefixes: [" + digitRun(", ") + ": x]":                                                        false,
	ruleHead + "    prefixes: [\"" + strings.Repeat("1", 33) + "\", " + digitRun(", ") + "]":                      false,
	ruleHead + "    prefixes: [&first " + digitRun(", ") + "]\n    callingPrefixes: [*first]":                     false,
	ruleHead + "    prefixes: &all [" + digitRun(", ") + "]\n    callingPrefixes: *all":                           false,
	ruleHead + "    prefixes:\n    - \"1\"\n  # - " + digitRun("\n    - "):                                        false,
	ruleHead + "    tt: 1\nstatus: |\n  - " + digitRun("\n  - "):                                                  false,
	ruleHead + "    prefixes: [" + digitRun(", "):                                                                 false,
}

func FuzzLiftingRunsChangesNothing(f *testing.F) {
	schemas := newSchemas()
	for text := range runTexts {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var quick, plain document
		quick.read(text, schemas)
		if err := plain.readResources(text, nil, schemas); err != nil {
			plain.faults.Add(syntaxFault(text, err))
		}
		if !reflect.DeepEqual(quick, plain) {
			t.Errorf("with the short cut: %+v\nwithout: %+v", quick, plain)
		}
	})
}

func TestWhereRunsAreLifted(t *testing.T) {
	schemas := newSchemas()
	for text, want := range runTexts {
		if got := new(document).readQuickly([]byte(text), schemas); got != want {
			t.Errorf("the short cut applied: %t\n%s", got, text)
		}
	}
}
