package size

import "testing"

func TestSizesReadBackAsWritten(t *testing.T) {
	for text, want := range map[string]int64{"64 MiB": 64 << 20, "2 GB": 2e9, "1025 bytes": 1025, "1 TiB": 1 << 40} {
		if got, err := Parse(text); got != want || err != nil || Format(want) != text {
			t.Errorf("%s: read %d, %v; written as %s", text, got, err, Format(want))
		}
	}
	for _, text := range []string{"", "0", "-1", "1.5GiB", "MiB", "9999999999TiB", "3 parsecs"} {
		if got, err := Parse(text); err == nil {
			t.Errorf("%q was read as %d", text, got)
		}
	}
}
