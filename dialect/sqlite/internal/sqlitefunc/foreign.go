package sqlitefunc

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

// lexicalForms read a column that is not ours, which may hold a value of any
// type. They spell what conforms to its declared type, and leave the rest as it is.
var lexicalForms = map[string]func(any) string{
	"rdf_as_text":     asText,
	"rdf_as_decimal":  asDecimal,
	"rdf_as_double":   asDouble,
	"rdf_as_boolean":  asBoolean,
	"rdf_as_time":     asTime,
	"rdf_as_datetime": asDateTime,
}

func isNull(value any) bool {
	bytes, ok := value.([]byte)
	return value == nil || ok && bytes == nil
}

func spelling(spell func(any) string) func(any) any {
	return func(value any) any {
		if isNull(value) {
			return nil
		}
		return spell(value)
	}
}

// misfit fails for a value that is not of its column's type.
func misfit(value any, column, wanted string) (any, error) {
	found := "a blob"
	switch value.(type) {
	case int64:
		found = "an integer"
	case float64:
		found = "a real number"
	case string:
		found = "text"
	}
	return nil, fmt.Errorf("the column %s is declared as %s, but holds %s", column, wanted, found)
}

// packLiteral refuses an ill-typed literal if it is told where that is from.
func packLiteral(lexical, datatype any, origin ...string) (any, error) {
	text, isText := lexical.(string)
	name, isName := datatype.(string)
	if !isText || !isName {
		return nil, nil
	}
	if len(origin) > 0 {
		if err := xsd.Check(text, name, func() string { return origin[0] }); err != nil {
			return nil, err
		}
	}
	return termcode.Encode(rdf.NewLiteral(text, name)).Packed(), nil
}

func asText(value any) string {
	switch value := value.(type) {
	case int64:
		return strconv.FormatInt(value, 10)
	case float64:
		if size := math.Abs(value); size != 0 && (size < 1e-7 || size >= 1e21) {
			return xsd.FormatDouble(value)
		}
		return asDecimal(value)
	case []byte:
		return fmt.Sprintf("%X", value)
	}
	text, _ := value.(string)
	if !utf8.ValidString(text) {
		return strings.ToValidUTF8(text, "\uFFFD")
	}
	return text
}

// asMisfit keeps the digits of a blob from passing for a number.
func asMisfit(value any) string {
	if bytes, ok := value.([]byte); ok {
		return fmt.Sprintf("X'%X'", bytes)
	}
	return asText(value)
}

func asDecimal(value any) string {
	var text string
	switch number := value.(type) {
	case float64:
		if math.IsInf(number, 0) {
			return xsd.FormatDouble(number)
		}
		text = strconv.FormatFloat(number, 'f', -1, 64)
	default:
		text = asMisfit(value)
	}
	if digits, ok := xsd.ScanDecimal(text); ok {
		return digits.DecimalString()
	}
	return text
}

// fromDecimal undoes asDecimal, for a column that keeps numbers as numbers.
func fromDecimal(text string) any {
	if n, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64); err == nil {
		return n
	}
	if number, ok := xsd.ParseDouble(text); ok && !math.IsNaN(number) {
		return number
	}
	return text
}

func asDouble(value any) string {
	if number, ok := value.(float64); ok {
		return xsd.FormatDouble(number)
	}
	text := asMisfit(value)
	if number, ok := xsd.ParseDouble(text); ok {
		return xsd.FormatDouble(number)
	}
	return text
}

func asBoolean(value any) string {
	text := asMisfit(value)
	if truth, ok := xsd.ParseBoolean(strings.ToLower(text)); ok {
		return strconv.FormatBool(truth)
	}
	return text
}

// clockText has the spellings that SQLite's own date functions read.
var clockText = regexp.MustCompile(`^(\d\d:\d\d)(?:(:\d\d)(\.\d+)?)? ?(Z|[+-]\d\d:\d\d)?$`)

const dateLength = len("2000-01-01")

func asTime(value any) string {
	text := asMisfit(value)
	if spelled, ok := onDay("2000-01-01", text); ok {
		return spelled[dateLength+1:]
	}
	return text
}

func asDateTime(value any) string {
	text, clock := asMisfit(value), "00:00"
	switch {
	case len(text) > dateLength && (text[dateLength] == ' ' || text[dateLength] == 'T'):
		clock = text[dateLength+1:]
	case len(text) != dateLength:
		return text
	}
	if spelled, ok := onDay(text[:dateLength], clock); ok {
		return spelled
	}
	return text
}

// onDay spells an xsd:dateTime.
func onDay(day, clock string) (string, bool) {
	parts := clockText.FindStringSubmatch(clock)
	if parts == nil {
		return "", false
	}
	seconds, fraction, zone := parts[2], strings.TrimSuffix(strings.TrimRight(parts[3], "0"), "."), parts[4]
	if seconds == "" {
		seconds = ":00"
	}
	if zone == "+00:00" || zone == "-00:00" {
		zone = "Z"
	}
	spelled := day + "T" + parts[1] + seconds + fraction + zone
	_, ok := xsd.ParseDateTime(spelled)
	return spelled, ok
}
