package sqlite

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"

	"github.com/relrdf/relrdf/dialect"
)

func (Dialect) Shell() dialect.Shell {
	return dialect.Shell{
		Preamble: ".bail on\n", // or the shell would go on after an error, and commit the rest
		Begin:    []string{"PRAGMA page_size = 8192", "PRAGMA foreign_keys = ON", "BEGIN IMMEDIATE"},
		// A deferred constraint is the one way to make the COMMIT fail.
		Guard: func(query, names string) []string {
			return []string{
				"CREATE TEMP TABLE relrdf_guard (id INTEGER PRIMARY KEY, " +
					"clash INTEGER REFERENCES relrdf_guard DEFERRABLE INITIALLY DEFERRED)",
				"INSERT INTO relrdf_guard SELECT 1, 2 WHERE EXISTS (" + query + ") OR " +
					"EXISTS (SELECT 1 FROM sqlite_master WHERE lower(name) IN " + names + ")",
			}
		},
		Commit: "COMMIT;\nDROP TABLE relrdf_guard;\n",
		Text:   dialect.HexText("CAST(X'%x' AS TEXT)"),
		Number: func(t dialect.Type, value int64) string {
			if t == dialect.Double {
				return exactDouble(math.Float64frombits(uint64(value)))
			}
			return strconv.FormatInt(value, 10)
		},
	}
}

// exactDouble scales an integer by powers of two, since SQLite may round a decimal
// fraction to the wrong neighbour.
func exactDouble(value float64) string {
	if value == math.Trunc(value) && math.Abs(value) < 1<<53 {
		return strconv.FormatInt(int64(value), 10)
	}
	fraction, exponent := math.Frexp(value)
	mantissa := int64(fraction * (1 << 53))
	zeros := bits.TrailingZeros64(uint64(mantissa))
	text, operator := fmt.Sprintf("CAST(%d AS REAL)", mantissa>>zeros), " * "
	if exponent += zeros - 53; exponent < 0 {
		exponent, operator = -exponent, " / "
	}
	for ; exponent > 0; exponent -= 62 {
		text += operator + strconv.FormatInt(1<<min(exponent, 62), 10)
	}
	return text
}
