package compile_test

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"siete.dev/siete/api/v1alpha1"
	"siete.dev/siete/internal/compile"
	"siete.dev/siete/internal/load/loadtest"
	"siete.dev/siete/internal/snapshot"
	"siete.dev/siete/internal/testkit"
)

// carrierInput is a node with so many prefixes, a thousand to a rule.
func carrierInput(prefixes int) compile.Input {
	in := loadtest.Input(translatingNode()...)
	for chunk := range slices.Chunk(testkit.Prefixes(prefixes), 1000) {
		rule := &v1alpha1.GTRule{}
		rule.Name = "rule-" + strconv.Itoa(len(in.Resources))
		rule.Spec.Translate.Targets = []v1alpha1.GTTarget{{PointCode: "a"}, {PointCode: "b", Priority: 1}}
		for _, prefix := range chunk {
			rule.Spec.Match.Prefixes = append(rule.Spec.Match.Prefixes, v1alpha1.Digits(prefix))
		}
		in.Add(rule)
	}
	return in
}

func heapInUse() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// BenchmarkCompilePrefixes also reports the memory that the snapshot takes in a relay.
func BenchmarkCompilePrefixes(b *testing.B) {
	for _, prefixes := range []int{1_000_000, 10_000_000} {
		b.Run(fmt.Sprint("prefixes=", prefixes), func(b *testing.B) {
			in := carrierInput(prefixes)
			var result *compile.Result
			runtime.GC()
			for b.Loop() {
				if result = compile.Compile(in, nil); len(result.Faults) > 0 {
					b.Fatal(result.Faults)
				}
			}
			before := heapInUse()
			inRelay, err := snapshot.Decode(result.Snapshot.Encode())
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric((heapInUse()-before)/1e6, "MB/relay")
			runtime.KeepAlive(inRelay)
			runtime.KeepAlive(result)
			runtime.KeepAlive(in)
		})
	}
}

// BenchmarkChangeOneRule is all the work between an edit and a relay that has
// it, but for the transfer: compile, encode and decode.
func BenchmarkChangeOneRule(b *testing.B) {
	in := carrierInput(1_000_000)
	last := compile.Compile(in, nil).InService
	edited := &in.Resources[len(in.Resources)-1]
	for b.Loop() {
		rule := edited.Object.(*v1alpha1.GTRule).DeepCopy()
		rule.Spec.Translate.Targets[1].Priority++
		edited.Object = rule
		result := compile.Compile(in, last)
		if _, err := snapshot.Decode(result.Snapshot.Encode()); err != nil || len(result.Faults) > 0 {
			b.Fatal(err, result.Faults)
		}
		last = result.InService
	}
}
