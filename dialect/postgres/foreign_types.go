package postgres

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

const (
	readText = `$0::text COLLATE "C"`
	// readDouble respells the shortest digits, which the server prints.
	readDouble = `CASE $0::text WHEN 'NaN' THEN 'NaN' WHEN 'Infinity' THEN 'INF' WHEN '-Infinity' THEN '-INF' ` +
		`WHEN '-0' THEN '-0.0E0' ELSE ` +
		`regexp_replace(to_char($0::text::numeric, '9.9999999999999999EEEE'), ` +
		`'^ ?(-?\d\.(?:\d*[1-9]|0))0*e\+?(-?)0?(\d+)$', '\1E\2\3') END`
	readDecimal = `trim_scale($0)::text || CASE WHEN scale(trim_scale($0)) = 0 THEN '.0' ELSE '' END`
)

// matching is text that is all of a pattern, and else NULL. Its cast cannot fail.
func matching(pattern string) string { return `substring($0 COLLATE "C", '^` + pattern + `$')` }

var (
	integerSeek = foreign.Over(
		"CASE WHEN $0::numeric BETWEEN -9223372036854775808 AND 9223372036854775807 THEN $0::bigint END",
		matching(foreign.IntegerPattern))
	// The days are added up, since there may be no such date.
	dateSeek = foreign.Over("(make_date(left($0, 4)::integer, 1, 1) + "+
		"make_interval(0, substr($0, 6, 2)::integer - 1, 0, substr($0, 9, 2)::integer - 1))::date",
		matching(`(?!0000)[0-9]{4}-[0-9]{2}-[0-9]{2}.*`))
	timestampSeek = dateSeek + ` + substring($0 COLLATE "C", ` +
		`'T((?:[01][0-9]|2[0-3])(?::[0-5][0-9]){2}(?:\.[0-9]{1,6})?)Z?$')::time`
)

func (p inspector) Describe(c *foreign.Column, t foreign.ColumnType, label string) {
	// checked fails, with a message in the only place that SQL has for one.
	checked := func(read string) string {
		message := foreignSyntax.Literal("the column " + label + " holds a time outside the years 1 to 9999: ")
		return "CASE WHEN $0 >= '0001-01-01' AND $0 < '10000-01-01' THEN " + read +
			" ELSE (" + message + " || $0::text)::integer::text END"
	}
	switch t.Base {
	case "int2", "int4", "int8", "bigint":
		digits := cmp.Or(map[string]int{"int2": 5, "int4": 10}[t.Base], foreign.BigintDigits)
		c.SetInteger(foreign.Keyed("$0::text", integerSeek, "integer"), digits)
	case "numeric":
		lexical := foreign.Keyed(readDecimal, "", "numeric")
		if t.Precision > 0 {
			number := matching(`(?:-?[0-9]+\.[0-9]+|NaN)`)
			lexical.Seek = "CASE WHEN length($0) < 16000 THEN " + number + "::numeric END"
		}
		c.SetDecimal(lexical, t.Precision, t.Scale)
	case "float4", "float8":
		c.SetDouble(readDouble, t.Base == "float4")
	case "bool":
		c.SetNative(foreign.Boolean, foreign.Keyed("$0::text", "($0 = 'true')", "boolean"), termcode.Boolean)
	case "date":
		c.SetInstant(termcode.LocalDate, foreign.Keyed(checked("$0::text"), dateSeek, t.Base), checked("''"))
	case "timestamp":
		read := checked("replace($0::text, ' ', 'T')")
		c.SetInstant(termcode.LocalDateTime, foreign.Keyed(read, timestampSeek, t.Base), read)
	case "timestamptz":
		// The session's time zone is UTC.
		read := checked("replace($0::timestamp::text, ' ', 'T') || 'Z'")
		c.SetInstant(termcode.DateTime, foreign.Keyed(read, timestampSeek, t.Base), checked("''"))
	case "time":
		c.SetTime("$0::text", false)
	case "timetz":
		c.SetTime(`regexp_replace(regexp_replace($0::text, '([+-]\d\d)$', '\1:00'), '\+00:00$', 'Z')`, true)
	case "bytea":
		seek := "decode(" + matching(foreign.HexPattern) + ", 'hex')"
		c.SetBinary(foreign.Keyed("upper(encode($0, 'hex'))", seek, t.Base), 0)
	case "uuid":
		const length = 36
		c.SetText(foreign.Keyed("$0::text", matching(foreign.UUIDPattern)+"::uuid", t.Base), length)
		c.Profile.Astral = false
	default:
		p.describeText(c, t)
	}
}

func (inspector) describeText(c *foreign.Column, t foreign.ColumnType) {
	base, loose := strings.CutPrefix(t.Base, "loose ")
	field, length := sqltree.Field{Read: readText}, 0
	collated := func(seek, domain string) {
		if t.Collation != "" {
			field.Seek, field.Domain, field.Faithful = seek+" COLLATE "+t.Collation, domain+" "+t.Collation, !loose
		}
	}
	switch base {
	case "text", "varchar":
		// A deterministic collation compares bytes, and these two go with any other text.
		if length = t.Length; t.Collation == `"default"` || t.Collation == `"C"` {
			field = foreign.Keyed("", "", "text "+t.Collation)
		} else {
			collated("$0", "text")
		}
	case "bpchar":
		// A cast would drop the padding.
		field.Read, length, loose = "textin(bpcharout($0))", t.Length, loose || t.Length == 0
		collated("$0::bpchar", base+strconv.Itoa(t.Length))
	case "citext":
		loose = true
		collated("$0::"+t.Detail, base)
	case "enum":
		labels := "enum_range(NULL::" + t.Detail + ")"
		field = foreign.Keyed("$0::text", "("+labels+")[array_position("+labels+"::text[], $0)]", t.Detail)
	}
	if strings.Contains(t.Collation+t.Detail, "$0") {
		field.Seek = ""
	}
	c.SetText(field, length)
}

// rowAddress reads a ctid, a block and a place in it, as one number.
var rowAddress = func() *foreign.Column {
	const digits = 15
	read := "(($0::text::point)[0]::bigint * 65536 + ($0::text::point)[1]::bigint)"
	seek := "('(' || ($0::bigint >> 16 & 4294967295) || ',' || ($0::bigint & 65535) || ')')::tid"
	c := &foreign.Column{Name: "ctid", Declared: "tid", Indexed: true}
	c.SetInteger(foreign.Keyed(read+"::text", foreign.Over(seek, "("+integerSeek+")"), "tid"), digits)
	c.Value = foreign.Keyed(read, "CASE WHEN $0 BETWEEN 0 AND 281474976710655 THEN "+seek+" END", "tid")
	return c
}()
