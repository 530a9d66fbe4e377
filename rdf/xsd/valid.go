package xsd

import (
	"fmt"
	"regexp"
	"strings"
)

var (
	hexSyntax      = regexp.MustCompile(`^([0-9A-Fa-f]{2})*$`)
	yearSyntax     = regexp.MustCompile(`^-?\d+`)
	monthSyntax    = regexp.MustCompile(`^-?\d+-\d\d`)
	durationSyntax = regexp.MustCompile(`^-?P(\d+Y)?(\d+M)?(\d+D)?(T(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?$`)
)

// Check returns an error if IllTyped reports true. The message begins with the result of holder, which should
// say where the text came from.
func Check(text, datatype string, holder func() string) error {
	if !IllTyped(text, datatype) {
		return nil
	}
	return fmt.Errorf("%s has %.80q, which is not an xsd:%s", holder(), text, strings.TrimPrefix(datatype, Namespace))
}

// IllTyped reports whether text is known not to be a lexical form of a datatype. It knows the numbers,
// booleans, dates, times, years, durations and hexBinary.
func IllTyped(text, datatype string) bool {
	name, isXSD := strings.CutPrefix(datatype, Namespace)
	// completed makes a date of a year or a month.
	completed := func(start *regexp.Regexp, missing string) string {
		end := len(start.FindString(text))
		return text[:end] + missing + text[end:]
	}
	ok := true
	switch derived, isDerived := DerivedInteger(datatype); {
	case !isXSD:
	case isDerived:
		_, ok = derived.Scan(text)
	case name == "integer":
		_, ok = ScanInteger(text)
	case name == "decimal":
		_, ok = ScanDecimal(text)
	case name == "double", name == "float":
		_, ok = ParseDouble(text)
	case name == "boolean":
		_, ok = ParseBoolean(text)
	case name == "dateTime", name == "dateTimeStamp":
		t, parsed := ParseDateTime(text)
		ok = parsed && (name == "dateTime" || t.Zone != "")
	case name == "time":
		_, ok = ParseDateTime("2000-01-01T" + text)
	case name == "date":
		_, ok = ParseDate(text)
	case name == "gYearMonth":
		_, ok = ParseDate(completed(monthSyntax, "-01"))
	case name == "gYear":
		_, ok = ParseDate(completed(yearSyntax, "-01-01"))
	case name == "duration":
		ok = durationSyntax.MatchString(text) && !strings.HasSuffix(text, "P") && !strings.HasSuffix(text, "T")
	case name == "hexBinary":
		ok = hexSyntax.MatchString(text)
	}
	return !ok
}
