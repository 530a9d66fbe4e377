package rebuild

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/relrdf/relrdf/dialect/foreign"
)

var (
	decimalSyntax = regexp.MustCompile(`^([+-]?)0*(\d*)(?:\.(\d*?)0*)?$`)
	momentSyntax  = regexp.MustCompile(`^(?:(\d{4}-\d\d-\d\d)(?:[ T]|$))?` +
		`(?:(\d\d:\d\d)(:\d\d)?(?:\.(\d*?)0*)? ?(Z|[+-]\d\d(?::\d\d)?)?)?$`)
)

// Bit returns 1 for the text of a true Value, and 0 for any other.
func Bit(boolean string) string {
	if boolean == "true" {
		return "1"
	}
	return "0"
}

// spell gives one spelling to a value that has several. What it does not
// understand, such as PostgreSQL's infinite dates, it leaves alone.
func spell(c *Column, text string) Value {
	switch c.Kind {
	case foreign.Integer:
		if d, ok := parseDecimal(text); ok {
			text = d.String()
		}
	case foreign.Decimal:
		// Without a declared scale, the zeros at the end belong to the value.
		if d, ok := parseDecimal(text); ok && (c.Precision > 0 || !strings.Contains(text, ".")) {
			text = d.String()
		}
	case foreign.Double:
		if f, err := strconv.ParseFloat(text, c.floatBits()); err == nil {
			text = FormatFloat(f, c.floatBits())
		}
	case foreign.Boolean:
		switch text {
		case "t", "1", "true":
			text = "true"
		case "f", "0", "false":
			text = "false"
		default:
			return Value{foreign.Integer, text}
		}
	case foreign.Date, foreign.Time, foreign.Timestamp:
		if m, ok := parseMoment(text); ok {
			text = m.String()
		}
	case foreign.Binary:
		text = strings.ToUpper(strings.TrimPrefix(text, `\x`))
	}
	return Value{c.Kind, text}
}

func (c *Column) floatBits() int {
	if c.Single {
		return 32
	}
	return 64
}

// FormatFloat returns the text of a Value for a number with 32 or 64 bits.
func FormatFloat(f float64, bits int) string {
	if math.IsInf(f, 0) {
		return strings.TrimPrefix(strconv.FormatFloat(f, 'g', -1, bits), "+") + "inity"
	}
	return strconv.FormatFloat(f, 'g', -1, bits)
}

// decimal has no zeros at either end.
type decimal struct{ sign, whole, fraction string }

func parseDecimal(text string) (decimal, bool) {
	parts := decimalSyntax.FindStringSubmatch(text)
	if parts == nil || !strings.ContainsAny(text, "0123456789") {
		return decimal{}, false
	}
	return decimal{strings.TrimPrefix(parts[1], "+"), parts[2], parts[3]}, true
}

// WholeNumber returns the integer that a decimal spells, and reports whether it has no fraction.
func WholeNumber(text string) (Value, bool) {
	d, ok := parseDecimal(text)
	return Value{foreign.Integer, d.String()}, ok && d.fraction == ""
}

func (d decimal) String() string {
	switch {
	case d.whole == "" && d.fraction == "":
		return "0"
	case d.fraction == "":
		return d.sign + d.whole
	case d.whole == "":
		return d.sign + "0." + d.fraction
	}
	return d.sign + d.whole + "." + d.fraction
}

// moment is a date, a time of day or both.
type moment struct{ date, clock, fraction, zone string }

const (
	midnight = "00:00:00"
	utc      = "+00:00"
)

func parseMoment(text string) (moment, bool) {
	parts := momentSyntax.FindStringSubmatch(text)
	if parts == nil || text == "" {
		return moment{}, false
	}
	m := moment{parts[1], parts[2] + parts[3], parts[4], parts[5]}
	if len(m.clock) == len("00:00") {
		m.clock += ":00"
	}
	if m.zone == "Z" {
		m.zone = utc
	} else if len(m.zone) == len("+00") {
		m.zone += ":00"
	}
	return m, true
}

func (m moment) String() string {
	text := strings.TrimSpace(m.date + " " + m.clock)
	if m.fraction != "" {
		text += "." + m.fraction
	}
	return text + m.zone
}

// inUTC returns the same instant.
func (m moment) inUTC() moment {
	if instant, err := time.Parse(time.DateTime+"-07:00", m.date+" "+m.clock+m.zone); err == nil {
		m.date, m.clock, m.zone = instant.UTC().Format(time.DateOnly), instant.UTC().Format(time.TimeOnly), utc
	}
	return m
}

// portable returns a value as one of a kind, in the spelling that it has whichever backend held it.
func portable(v Value, kind foreign.Kind) (Value, error) {
	if v.IsNull() {
		return v, nil
	}
	text, ok := v.Text, v.Kind != foreign.Binary
	switch kind {
	case foreign.Text:
		if !utf8.ValidString(text) {
			return v, errors.New("it is not valid UTF-8")
		}
	case foreign.Binary:
		if ok = v.Kind == foreign.Binary || v.Kind == foreign.Text; v.Kind == foreign.Text {
			text = fmt.Sprintf("%X", text)
		}
	case foreign.Integer, foreign.Decimal:
		if f, err := strconv.ParseFloat(text, 64); v.Kind == foreign.Double && err == nil {
			text = strconv.FormatFloat(f, 'f', -1, 64)
		}
		d, isNumber := parseDecimal(text)
		text, ok = d.String(), ok && isNumber && (kind == foreign.Decimal || d.fraction == "")
	case foreign.Double:
		ok = v.Kind == foreign.Double
	case foreign.Boolean:
		truth := spell(&Column{Kind: kind}, text)
		text, ok = truth.Text, ok && truth.Kind == kind
	default:
		m, isMoment := momentOfKind(text, kind)
		text, ok = m.String(), ok && isMoment
	}
	if !ok {
		return v, fmt.Errorf("it is no %s value that both databases have", kind)
	}
	return Value{kind, text}, nil
}

func momentOfKind(text string, kind foreign.Kind) (moment, bool) {
	m, ok := parseMoment(text)
	if m.clock == "" {
		m.clock = midnight
	}
	_, badClock := time.Parse(time.TimeOnly, m.clock)
	if kind == foreign.Time {
		return m, ok && m.date == "" && (badClock == nil || m.clock == "24:00:00")
	}
	_, badDate := time.Parse(time.DateOnly, m.date)
	if ok = ok && badDate == nil && badClock == nil; kind == foreign.Date {
		return moment{date: m.date}, ok && m == moment{date: m.date, clock: midnight}
	}
	return m, ok
}
