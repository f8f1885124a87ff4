package numbers

import (
	"bufio"
	"os"
	"runtime"
	"strconv"
	"testing"
	"time"

	"siete.dev/siete/internal/table"
)

// portedNumber gives distinct numbers in no order: the step is prime to the modulus.
func portedNumber(i int) int64 { return 34_600_000_000 + int64(i)*123_456_791%400_000_000 }

// BenchmarkLoadNumbers loads a CSV file, and reports the memory that stays and
// the time of a lookup.
func BenchmarkLoadNumbers(b *testing.B) {
	const count = 50_000_000
	definition := define(b, "")
	file, err := os.Create(definition.Source.File)
	if err != nil {
		b.Fatal(err)
	}
	w := bufio.NewWriterSize(file, 1<<20)
	for i := range count {
		row := append(strconv.AppendInt(w.AvailableBuffer(), portedNumber(i), 10), ",D"...)
		_, _ = w.Write(append(strconv.AppendInt(row, int64(100+i%200), 10), '\n')) // Flush reports it.
	}
	if err := w.Flush(); err != nil || file.Close() != nil {
		b.Fatal(err)
	}

	var loaded *Table
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	for b.Loop() {
		if loaded, err = new(Loader).Load(b.Context(), definition); err != nil {
			b.Fatal(err)
		}
	}
	runtime.GC()
	runtime.ReadMemStats(&after)
	b.ReportMetric(float64(after.HeapAlloc-before.HeapAlloc)/count, "octets/number")

	sample := make([]table.Digits, 1_000_000)
	for i := range sample {
		sample[i] = digits(b, strconv.FormatInt(portedNumber(i*(count/len(sample))), 10))
	}
	start := time.Now()
	for _, number := range sample {
		if loaded.Lookup(number).State != table.Ported {
			b.Fatal(number, "is missing")
		}
	}
	b.ReportMetric(float64(time.Since(start).Nanoseconds())/float64(len(sample)), "ns/lookup")
}
