package xsd

import (
	"bytes"
	"math"
	"strconv"
	"strings"
)

// ParseDouble reads an xsd:double. A value out of range rounds to an infinity
// or to zero.
func ParseDouble(text string) (float64, bool) { return scanFloat(text, 64) }

// ParseFloat reads an xsd:float, as ParseDouble reads an xsd:double.
func ParseFloat(text string) (float32, bool) {
	f, ok := scanFloat(text, 32)
	return float32(f), ok
}

func scanFloat(text string, size int) (float64, bool) {
	switch text {
	case "INF", "+INF":
		return math.Inf(1), true
	case "-INF":
		return math.Inf(-1), true
	case "NaN":
		return math.NaN(), true
	}
	mantissa := text
	if e := strings.IndexAny(text, "eE"); e >= 0 {
		if _, ok := ScanInteger(text[e+1:]); !ok {
			return 0, false
		}
		mantissa = text[:e]
	}
	if _, ok := ScanDecimal(mantissa); !ok {
		return 0, false
	}
	return parseFloat(text, size), true
}

// parseFloat converts a well-formed numeral. The only error left is one of
// range, which comes with the infinity that XSD asks for.
func parseFloat(text string, size int) float64 {
	f, _ := strconv.ParseFloat(text, size)
	return f
}

// FormatDouble spells f canonically, with the fewest digits that identify it:
// 1.25E2, 0.0E0, -0.0E0, INF, -INF or NaN.
func FormatDouble(f float64) string { return formatFloat(f, 64) }

// FormatFloat returns the canonical lexical form of an xsd:float, as FormatDouble does for an xsd:double.
func FormatFloat(f float32) string { return formatFloat(float64(f), 32) }

func formatFloat(f float64, size int) string {
	switch {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "INF"
	case math.IsInf(f, -1):
		return "-INF"
	}
	var buffer [32]byte
	text := strconv.AppendFloat(buffer[:0], f, 'E', -1, size)
	e := bytes.IndexByte(text, 'E')
	exponent, _ := strconv.Atoi(string(text[e+1:]))
	text = text[:e]
	if bytes.IndexByte(text, '.') < 0 {
		text = append(text, ".0"...)
	}
	return string(strconv.AppendInt(append(text, 'E'), int64(exponent), 10))
}

// ShortestDigits returns the shortest decimal that reads back as f, which is a
// float of size 32 or 64 bits. It fails for NaN and the infinities.
func ShortestDigits(f float64, size int) (Digits, bool) {
	return ScanDecimal(strconv.FormatFloat(f, 'f', -1, size))
}
