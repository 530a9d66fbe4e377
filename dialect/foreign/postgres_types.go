package foreign

import (
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

const (
	postgresText = `$0::text COLLATE "C"`
	// postgresDouble respells the shortest digits, which the server prints.
	postgresDouble = `CASE $0::text WHEN 'NaN' THEN 'NaN' WHEN 'Infinity' THEN 'INF' WHEN '-Infinity' THEN '-INF' WHEN '-0' THEN '-0.0E0' ELSE ` +
		`regexp_replace(to_char($0::text::numeric, '9.9999999999999999EEEE'), '^ ?(-?\d\.(?:\d*[1-9]|0))0*e\+?(-?)0?(\d+)$', '\1E\2\3') END`
	postgresDecimal = `trim_scale($0)::text || CASE WHEN scale(trim_scale($0)) = 0 THEN '.0' ELSE '' END`
)

// postgresMatch is text that is all of a pattern, and else NULL. Its cast cannot fail.
func postgresMatch(pattern string) string { return `substring($0 COLLATE "C", '^` + pattern + `$')` }

var (
	postgresIntegerSeek = over("CASE WHEN $0::numeric BETWEEN -9223372036854775808 AND 9223372036854775807 THEN $0::bigint END", postgresMatch(integerPattern))
	// The days are added up, since there may be no such date.
	postgresDateSeek = over("(make_date(left($0, 4)::integer, 1, 1) + make_interval(0, substr($0, 6, 2)::integer - 1, 0, substr($0, 9, 2)::integer - 1))::date",
		postgresMatch(`(?!0000)[0-9]{4}-[0-9]{2}-[0-9]{2}.*`))
	postgresTimestampSeek = postgresDateSeek + ` + substring($0 COLLATE "C", 'T((?:[01][0-9]|2[0-3])(?::[0-5][0-9]){2}(?:\.[0-9]{1,6})?)Z?$')::time`
)

func (p postgres) describe(c *Column, t columnType, label string) {
	// checked fails, with a message in the only place that SQL has for one.
	checked := func(read string) string {
		message := p.literal("the column " + label + " holds a time outside the years 1 to 9999: ")
		return "CASE WHEN $0 >= '0001-01-01' AND $0 < '10000-01-01' THEN " + read + " ELSE (" + message + " || $0::text)::integer::text END"
	}
	switch t.base {
	case "int2", "int4", "int8", "bigint":
		digits := map[string]int{"int2": 5, "int4": 10, "int8": bigintDigits, "bigint": bigintDigits}[t.base]
		c.integer(keyed("$0::text", postgresIntegerSeek, "integer"), digits)
	case "numeric":
		lexical := keyed(postgresDecimal, "", "numeric")
		if lexical.Seek = "CASE WHEN length($0) < 16000 THEN " + postgresMatch(`(?:-?[0-9]+\.[0-9]+|NaN)`) + "::numeric END"; t.precision == 0 {
			lexical.Seek = ""
		}
		c.decimal(lexical, t.precision, t.scale)
	case "float4", "float8":
		c.double(postgresDouble, t.base == "float4")
	case "bool":
		c.native(Boolean, keyed("$0::text", "($0 = 'true')", "boolean"), termcode.Boolean)
	case "date":
		c.instant(termcode.LocalDate, keyed(checked("$0::text"), postgresDateSeek, t.base), checked("''"))
	case "timestamp":
		read := checked("replace($0::text, ' ', 'T')")
		c.instant(termcode.LocalDateTime, keyed(read, postgresTimestampSeek, t.base), read)
	case "timestamptz":
		// The session's time zone is UTC.
		read := checked("replace($0::timestamp::text, ' ', 'T') || 'Z'")
		c.instant(termcode.DateTime, keyed(read, postgresTimestampSeek, t.base), checked("''"))
	case "time":
		c.time("$0::text", false)
	case "timetz":
		c.time(`regexp_replace(regexp_replace($0::text, '([+-]\d\d)$', '\1:00'), '\+00:00$', 'Z')`, true)
	case "bytea":
		c.binary(keyed("upper(encode($0, 'hex'))", "decode("+postgresMatch(hexPattern)+", 'hex')", t.base), 0)
	case "uuid":
		const length = 36
		c.text(keyed("$0::text", postgresMatch(uuidPattern)+"::uuid", t.base), length)
		c.Profile.Astral = false
	default:
		p.describeText(c, t)
	}
}

func (postgres) describeText(c *Column, t columnType) {
	base, loose := strings.CutPrefix(t.base, "loose ")
	field, length := sqltree.Field{Read: postgresText}, 0
	collated := func(seek, domain string) {
		if t.collation != "" {
			field.Seek, field.Domain, field.Faithful = seek+" COLLATE "+t.collation, domain+" "+t.collation, !loose
		}
	}
	switch base {
	case "text", "varchar":
		// A deterministic collation compares bytes, and these two go with any other text.
		if length = t.length; t.collation == `"default"` || t.collation == `"C"` {
			field = keyed("", "", "text "+t.collation)
		} else {
			collated("$0", "text")
		}
	case "bpchar":
		// A cast would drop the padding.
		field.Read, length, loose = "textin(bpcharout($0))", t.length, loose || t.length == 0
		collated("$0::bpchar", base+strconv.Itoa(t.length))
	case "citext":
		loose = true
		collated("$0::"+t.detail, base)
	case "enum":
		labels := "enum_range(NULL::" + t.detail + ")"
		field = keyed("$0::text", "("+labels+")[array_position("+labels+"::text[], $0)]", t.detail)
	}
	if strings.Contains(t.collation+t.detail, "$0") {
		field.Seek = ""
	}
	c.text(field, length)
}

// postgresRowAddress reads a ctid, a block and a place in it, as one number.
func postgresRowAddress() *Column {
	const digits = 15
	read := "(($0::text::point)[0]::bigint * 65536 + ($0::text::point)[1]::bigint)"
	seek := "('(' || ($0::bigint >> 16 & 4294967295) || ',' || ($0::bigint & 65535) || ')')::tid"
	c := &Column{Name: "ctid", Declared: "tid", Indexed: true}
	c.integer(keyed(read+"::text", over(seek, "("+postgresIntegerSeek+")"), "tid"), digits)
	c.Value = keyed(read, "CASE WHEN $0 BETWEEN 0 AND 281474976710655 THEN "+seek+" END", "tid")
	return c
}
