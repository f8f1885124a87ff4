package output

import "testing"

func TestTable(t *testing.T) {
	table := NewTable("PEER", "STATE", "NOTE")
	table.Row("málaga", "", "a\x1b[2Jb\n")
	const want = "PEER     STATE   NOTE\nmálaga   -       a\\x1b[2Jb\\n\n"
	if got := table.String(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestCount(t *testing.T) {
	for n, want := range map[int]string{0: "0", 999: "999", 1000: "1,000", -123456: "-123,456", 1234567: "1,234,567"} {
		if got := Count(n); got != want {
			t.Errorf("%d: got %s, want %s", n, got, want)
		}
	}
}
