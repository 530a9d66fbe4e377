// Package size parses and formats numbers of bytes, such as 64 MiB. It never rounds, because the sizes are limits that
// messages must state exactly.
package size

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

var units = []struct {
	name  string
	bytes int64
}{
	{"TiB", 1 << 40}, {"TB", 1e12}, {"GiB", 1 << 30}, {"GB", 1e9}, {"MiB", 1 << 20}, {"MB", 1e6},
	{"KiB", 1 << 10}, {"kB", 1e3}, {"bytes", 1}, {"B", 1}, {"", 1},
}

// Format spells a size in the largest unit that divides it.
func Format(bytes int64) string {
	for _, unit := range units {
		if bytes != 0 && bytes%unit.bytes == 0 {
			return strconv.FormatInt(bytes/unit.bytes, 10) + " " + unit.name
		}
	}
	return "0 bytes"
}

// Parse reads a whole number above 0 with an optional unit, such as 64MiB.
func Parse(text string) (int64, error) {
	for _, unit := range units {
		digits, found := strings.CutSuffix(strings.ToLower(text), strings.ToLower(unit.name))
		count, err := strconv.ParseInt(strings.TrimSpace(digits), 10, 64)
		if found && err == nil && count > 0 && count <= math.MaxInt64/unit.bytes {
			return count * unit.bytes, nil
		}
	}
	return 0, errors.New("a size is a whole number above 0 with a unit, such as 500kB, 64MiB or 2GiB")
}
