package termcode

import (
	"strconv"
	"strings"
	"time"
)

// SpellDecimal returns the canonical xsd:decimal for unscaled / 10^scale.
func SpellDecimal(unscaled int64, scale int) string {
	digits, negative := strings.CutPrefix(strconv.FormatInt(unscaled, 10), "-")
	if len(digits) <= scale {
		digits = strings.Repeat("0", scale+1-len(digits)) + digits
	}
	point := len(digits) - scale
	fraction := strings.TrimRight(digits[point:], "0")
	if fraction == "" {
		fraction = "0"
	}
	if negative {
		return "-" + digits[:point] + "." + fraction
	}
	return digits[:point] + "." + fraction
}

// SpellDateTime returns the canonical xsd:dateTime, in UTC, for microseconds
// since 1970.
func SpellDateTime(micros int64) string {
	return time.UnixMicro(micros).UTC().Format(time.RFC3339Nano)
}

// SpellDate returns the canonical xsd:date, without a zone, of the day in UTC
// that holds an instant.
func SpellDate(micros int64) string {
	return time.UnixMicro(micros).UTC().Format(time.DateOnly)
}
