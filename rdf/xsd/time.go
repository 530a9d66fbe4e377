package xsd

import (
	"strings"
	"time"
)

const secondsPerDay = 24 * 60 * 60

// Time is an xsd:dateTime or an xsd:date, with its fields as written: Hour may
// be 24. The calendar is the proleptic Gregorian one, with a year 0.
type Time struct {
	Year                             Decimal
	Month, Day, Hour, Minute, Second int
	// Fraction holds the digits after the seconds' point, without trailing zeros.
	Fraction string
	// Zone is the time zone as written, or "" if there is none. Offset is its
	// distance from UTC in minutes.
	Zone   string
	Offset int
}

// ParseDateTime reads an xsd:dateTime.
func ParseDateTime(text string) (Time, bool) {
	var t Time
	rest, ok := t.scanDate(text)
	if ok {
		rest, ok = t.scanClock(rest)
	}
	if !ok || !t.scanZone(rest) {
		return Time{}, false
	}
	return t, true
}

// ParseDate reads an xsd:date, as its first instant.
func ParseDate(text string) (Time, bool) {
	var t Time
	if rest, ok := t.scanDate(text); !ok || !t.scanZone(rest) {
		return Time{}, false
	}
	return t, true
}

func (t *Time) scanDate(text string) (rest string, ok bool) {
	rest, negative := strings.CutPrefix(text, "-")
	n := countDigits(rest)
	if n < 4 || n > 4 && rest[0] == '0' {
		return "", false
	}
	year, rest := rest[:n], rest[n:]
	t.Month, t.Day = field(rest, 0, '-'), field(rest, 3, '-')
	// The last four digits decide whether a year is a leap year.
	lastDigits, _ := Digits{Whole: year[n-4:]}.Unscaled()
	if t.Month < 1 || t.Month > 12 || t.Day < 1 || t.Day > daysIn(t.Month, lastDigits) {
		return "", false
	}
	t.Year = newDigits(negative, year, "").Decimal()
	return rest[6:], true
}

func (t *Time) scanClock(text string) (rest string, ok bool) {
	t.Hour, t.Minute, t.Second = field(text, 0, 'T'), field(text, 3, ':'), field(text, 6, ':')
	if min(t.Hour, t.Minute, t.Second) < 0 || t.Hour > 24 || t.Minute > 59 || t.Second > 59 {
		return "", false
	}
	rest, fractional := strings.CutPrefix(text[9:], ".")
	if fractional {
		n := countDigits(rest)
		if n == 0 {
			return "", false
		}
		t.Fraction, rest = strings.TrimRight(rest[:n], "0"), rest[n:]
	}
	return rest, t.Hour < 24 || t.Minute == 0 && t.Second == 0 && t.Fraction == ""
}

func (t *Time) scanZone(text string) bool {
	t.Zone = text
	if text == "" || text == "Z" {
		return true
	}
	if len(text) != 6 || text[0] != '+' && text[0] != '-' {
		return false
	}
	hours, minutes := field(text, 0, text[0]), field(text, 3, ':')
	t.Offset = hours*60 + minutes
	if hours < 0 || minutes < 0 || minutes > 59 || t.Offset > 14*60 {
		return false
	}
	if text[0] == '-' {
		t.Offset = -t.Offset
	}
	return true
}

// field reads a separator and two digits at a position, or returns -1.
func field(text string, at int, separator byte) int {
	if len(text) < at+3 || text[at] != separator || text[at+1]-'0' > 9 || text[at+2]-'0' > 9 {
		return -1
	}
	return int(text[at+1]-'0')*10 + int(text[at+2]-'0')
}

func daysIn(month int, year int64) int {
	if month == 2 && year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		return 29
	}
	return [...]int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}[month-1]
}

// HasZone reports whether the time has a time zone.
func (t Time) HasZone() bool { return t.Zone != "" }

// cycles splits the year into whole 400-year cycles, after which the calendar
// repeats, and a year near enough for package time.
func (t Time) cycles() (cycles Decimal, year int) {
	if y, ok := t.Year.Int64(); ok && -1e6 < y && y < 1e6 {
		return Decimal{}, int(y)
	}
	cycles = t.Year.Mul(NewDecimal(25, 4)).Floor()
	y, _ := t.Year.Sub(cycles.Mul(NewDecimal(400, 0))).Int64()
	return cycles, int(y)
}

// Instant returns the seconds since 1970, exactly. A missing zone counts as UTC.
func (t Time) Instant() Decimal {
	cycles, year := t.cycles()
	utc := time.Date(year, time.Month(t.Month), t.Day, t.Hour, t.Minute-t.Offset, t.Second, 0, time.UTC)
	seconds := NewDecimal(utc.Unix(), 0)
	if cycles.Sign() != 0 {
		const daysPerCycle = 146097
		seconds = seconds.Add(cycles.Mul(NewDecimal(daysPerCycle*secondsPerDay, 0)))
	}
	if t.Fraction != "" {
		seconds = seconds.Add(Digits{Fraction: t.Fraction}.Decimal())
	}
	return seconds
}

// Normalized turns 24:00:00 into the start of the next day.
func (t Time) Normalized() Time {
	if t.Hour < 24 {
		return t
	}
	t.Hour = 0
	t.Day++
	if _, year := t.cycles(); t.Day > daysIn(t.Month, int64(year)) {
		t.Day = 1
		t.Month++
	}
	if t.Month > 12 {
		t.Month = 1
		t.Year = t.Year.Add(NewDecimal(1, 0))
	}
	return t
}

// DateTimeString spells the time as a canonical xsd:dateTime, in its own zone.
func (t Time) DateTimeString() string {
	t = t.Normalized()
	text := t.appendDate(make([]byte, 0, 40))
	text = appendField(appendField(appendField(text, 'T', t.Hour), ':', t.Minute), ':', t.Second)
	if t.Fraction != "" {
		text = append(append(text, '.'), t.Fraction...)
	}
	return string(append(text, t.canonicalZone()...))
}

// DateString spells the time's day as a canonical xsd:date, in its own zone.
func (t Time) DateString() string {
	return string(append(t.Normalized().appendDate(make([]byte, 0, 16)), t.canonicalZone()...))
}

// canonicalZone is Zone, with Z for an offset of zero.
func (t Time) canonicalZone() string {
	if t.HasZone() && t.Offset == 0 {
		return "Z"
	}
	return t.Zone
}

func (t Time) appendDate(text []byte) []byte {
	year := t.Year.Digits()
	if year.Negative {
		text = append(text, '-')
	}
	text = append(append(text, "0000"[min(len(year.Whole), 4):]...), year.Whole...)
	return appendField(appendField(text, '-', t.Month), '-', t.Day)
}

func appendField(text []byte, separator byte, n int) []byte {
	return append(text, separator, byte('0'+n/10), byte('0'+n%10))
}
