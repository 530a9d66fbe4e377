package foreign

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

var (
	sqliteSizes = regexp.MustCompile(`\(\s*(\d{1,9})\s*(?:,\s*(\d{1,9})\s*)?\)`)
	// sqliteKinds go by the words in a declared type, as SQLite's affinities do.
	sqliteKinds = []struct {
		words *regexp.Regexp
		kind  Kind
	}{
		{regexp.MustCompile(`POINT|INTERVAL`), ""},
		{regexp.MustCompile(`INT`), Integer},
		{regexp.MustCompile(`CHAR|CLOB|TEXT`), Text},
		{regexp.MustCompile(`BLOB|BINARY|^BYTEA`), Binary},
		{regexp.MustCompile(`REAL|FLOAT|DOUBLE`), Double},
		{regexp.MustCompile(`^(NUMERIC|DECIMAL|DEC|NUMBER)\b`), Decimal},
		{regexp.MustCompile(`^BOOL`), Boolean},
		{regexp.MustCompile(`DATETIME|TIMESTAMP`), Timestamp},
		{regexp.MustCompile(`^DATE\b`), Date},
		{regexp.MustCompile(`^TIME(TZ)?\b`), Time},
	}
)

func sqliteKind(declared string) Kind {
	for _, entry := range sqliteKinds {
		if entry.words.MatchString(declared) {
			return entry.kind
		}
	}
	return ""
}

// sqliteStyleOf is the style of a column whose values of one storage class all read differently.
func sqliteStyleOf(class string) string { return "iif(typeof($0) = " + class + ", 'plain', '')" }

// describe trusts no declared type or size, since SQLite enforces neither. The
// result of a CASE or a function has lost the column's collation.
func (s sqlite) describe(c *Column, t columnType, label string) {
	declared := strings.ToUpper(t.declared)
	var size, scale int
	if sizes := sqliteSizes.FindStringSubmatch(declared); sizes != nil {
		size, _ = strconv.Atoi(sizes[1])
		scale, _ = strconv.Atoi(sizes[2])
	}
	misfit := "rdf_misfit($0, " + s.literal(label) + ", " + s.literal(t.declared) + ")"
	only := func(class, read string) string {
		return "CASE typeof($0) WHEN '" + class + "' THEN " + read + " WHEN 'null' THEN NULL ELSE " + misfit + " END"
	}
	noBlob := func(read string) string {
		return "CASE typeof($0) WHEN 'blob' THEN " + misfit + " ELSE " + read + " END"
	}
	// The column's affinity turns text back into the number that it spells.
	asWritten := sqltree.Field{Read: noBlob("rdf_as_text($0)"), Seek: "$0", Domain: "numeric"}
	loosely := func(kind Kind, lexical sqltree.Field, classes termcode.Classes) {
		c.spelled(kind, lexical, classes)
		c.Profile.Length, c.Profile.Astral, c.Profile.Respelled = unboundedLength, true, true
	}
	malformed, other := termcode.Malformed.Set(), termcode.Other.Set()
	zoned := strings.Contains(declared, "TZ") || strings.Contains(declared, "WITH TIME ZONE")
	switch kind := sqliteKind(declared); kind {
	case Integer:
		c.integer(keyed("CAST($0 AS TEXT)", "CAST($0 AS INTEGER)", "integer"), bigintDigits)
		if t.detail != sqliteTyped {
			c.Value = sqltree.Field{Read: only("integer", "$0"), Seek: "$0", Domain: "integer"}
			c.Lexical.Read, c.Lexical.Faithful = only("integer", c.Lexical.Read), false
		}
	case Text:
		c.text(sqltree.Field{Read: only("text", "$0"), Seek: "$0", Domain: "text"}, 0)
		c.Length = size
	case Binary:
		c.binary(sqltree.Field{Read: only("blob", "hex($0)"), Seek: "unhex($0)", Domain: "blob"}, 0)
		c.Length = size
	case Double:
		c.style = sqliteStyleOf("'real'")
		loosely(kind, sqltree.Field{Read: "rdf_as_double($0)"}, termcode.Double.Set()|malformed)
	case Decimal:
		lexical := sqltree.Field{Read: noBlob("rdf_as_decimal($0)"), Seek: "rdf_from_decimal($0)", Domain: "decimal"}
		loosely(kind, lexical, termcode.Decimal.Set()|malformed)
		c.Precision, c.Scale, c.Profile.Digits, c.Profile.Scale = size, scale, unboundedLength, unboundedLength
	case Boolean:
		c.style = sqliteStyleOf("'integer'")
		loosely(kind, sqltree.Field{Read: "rdf_as_boolean($0)"}, termcode.Boolean.Set()|malformed)
	case Date:
		loosely(kind, asWritten, termcode.Dates|other)
	case Time:
		c.style = "iif($0 GLOB '??:??:??', 'seconds', '')"
		loosely(kind, sqltree.Field{Read: "rdf_as_time($0)"}, other)
		c.Zoned = zoned
	case Timestamp:
		c.style = "iif($0 GLOB '????-??-??[ T]??:??:??', substr($0, 11, 1), '')"
		loosely(kind, sqltree.Field{Read: "rdf_as_datetime($0)"}, termcode.DateTimes|other)
		c.Zoned = zoned
	default:
		if declared == "" || declared == "ANY" {
			asWritten, c.style = sqltree.Field{Read: "rdf_as_text($0)"}, "typeof($0)"
		}
		c.text(asWritten, 0)
	}
}
