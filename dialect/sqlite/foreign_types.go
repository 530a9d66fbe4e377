package sqlite

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

var (
	declaredSizes = regexp.MustCompile(`\(\s*(\d{1,9})\s*(?:,\s*(\d{1,9})\s*)?\)`)
	// kinds go by the words in a declared type, as SQLite's affinities do.
	kinds = []struct {
		words *regexp.Regexp
		kind  foreign.Kind
	}{
		{regexp.MustCompile(`POINT|INTERVAL`), ""},
		{regexp.MustCompile(`INT`), foreign.Integer},
		{regexp.MustCompile(`CHAR|CLOB|TEXT`), foreign.Text},
		{regexp.MustCompile(`BLOB|BINARY|^BYTEA`), foreign.Binary},
		{regexp.MustCompile(`REAL|FLOAT|DOUBLE`), foreign.Double},
		{regexp.MustCompile(`^(NUMERIC|DECIMAL|DEC|NUMBER)\b`), foreign.Decimal},
		{regexp.MustCompile(`^BOOL`), foreign.Boolean},
		{regexp.MustCompile(`DATETIME|TIMESTAMP`), foreign.Timestamp},
		{regexp.MustCompile(`^DATE\b`), foreign.Date},
		{regexp.MustCompile(`^TIME(TZ)?\b`), foreign.Time},
	}
)

func kindOf(declared string) foreign.Kind {
	for _, entry := range kinds {
		if entry.words.MatchString(declared) {
			return entry.kind
		}
	}
	return ""
}

// styleOf is the style of a column whose values of one storage class all read differently.
func styleOf(class string) string { return "iif(typeof($0) = " + class + ", 'plain', '')" }

// Describe trusts no declared type or size, since SQLite enforces neither. The
// result of a CASE or a function has lost the column's collation.
func (inspector) Describe(c *foreign.Column, t foreign.ColumnType, label string) {
	declared := strings.ToUpper(t.Declared)
	var size, scale int
	if sizes := declaredSizes.FindStringSubmatch(declared); sizes != nil {
		size, _ = strconv.Atoi(sizes[1])
		scale, _ = strconv.Atoi(sizes[2])
	}
	misfit := "rdf_misfit($0, " + foreignSyntax.Literal(label) + ", " + foreignSyntax.Literal(t.Declared) + ")"
	only := func(class, read string) string {
		return "CASE typeof($0) WHEN '" + class + "' THEN " + read + " WHEN 'null' THEN NULL ELSE " + misfit + " END"
	}
	noBlob := func(read string) string {
		return "CASE typeof($0) WHEN 'blob' THEN " + misfit + " ELSE " + read + " END"
	}
	// The column's affinity turns text back into the number that it spells.
	asWritten := sqltree.Field{Read: noBlob("rdf_as_text($0)"), Seek: "$0", Domain: "numeric"}
	loosely := func(kind foreign.Kind, lexical sqltree.Field, classes termcode.Classes) {
		c.SetSpelled(kind, lexical, classes)
		c.Profile.Length, c.Profile.Astral, c.Profile.Respelled = foreign.UnboundedLength, true, true
	}
	malformed, other := termcode.Malformed.Set(), termcode.Other.Set()
	zoned := strings.Contains(declared, "TZ") || strings.Contains(declared, "WITH TIME ZONE")
	switch kind := kindOf(declared); kind {
	case foreign.Integer:
		c.SetInteger(foreign.Keyed("CAST($0 AS TEXT)", "CAST($0 AS INTEGER)", "integer"), foreign.BigintDigits)
		if t.Detail != foreign.Typed {
			c.Value = sqltree.Field{Read: only("integer", "$0"), Seek: "$0", Domain: "integer"}
			c.Lexical.Read, c.Lexical.Faithful = only("integer", c.Lexical.Read), false
		}
	case foreign.Text:
		c.SetText(sqltree.Field{Read: only("text", "$0"), Seek: "$0", Domain: "text"}, 0)
		c.Length = size
	case foreign.Binary:
		c.SetBinary(sqltree.Field{Read: only("blob", "hex($0)"), Seek: "unhex($0)", Domain: "blob"}, 0)
		c.Length = size
	case foreign.Double:
		c.Style = styleOf("'real'")
		loosely(kind, sqltree.Field{Read: "rdf_as_double($0)"}, termcode.Double.Set()|malformed)
	case foreign.Decimal:
		lexical := sqltree.Field{Read: noBlob("rdf_as_decimal($0)"), Seek: "rdf_from_decimal($0)", Domain: "decimal"}
		loosely(kind, lexical, termcode.Decimal.Set()|malformed)
		c.Precision, c.Scale = size, scale
		c.Profile.Digits, c.Profile.Scale = foreign.UnboundedLength, foreign.UnboundedLength
	case foreign.Boolean:
		c.Style = styleOf("'integer'")
		loosely(kind, sqltree.Field{Read: "rdf_as_boolean($0)"}, termcode.Boolean.Set()|malformed)
	case foreign.Date:
		loosely(kind, asWritten, termcode.Dates|other)
	case foreign.Time:
		c.Style = "iif($0 GLOB '??:??:??', 'seconds', '')"
		loosely(kind, sqltree.Field{Read: "rdf_as_time($0)"}, other)
		c.Zoned = zoned
	case foreign.Timestamp:
		c.Style = "iif($0 GLOB '????-??-??[ T]??:??:??', substr($0, 11, 1), '')"
		loosely(kind, sqltree.Field{Read: "rdf_as_datetime($0)"}, termcode.DateTimes|other)
		c.Zoned = zoned
	default:
		if declared == "" || declared == "ANY" {
			asWritten, c.Style = sqltree.Field{Read: "rdf_as_text($0)"}, "typeof($0)"
		}
		c.SetText(asWritten, 0)
	}
}
