package mysql

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

const (
	unsignedDigits = 20
	// Adding 0 drops the zeros that a column may ask to be filled with.
	readNumber = "CAST($0 + 0 AS CHAR)"
	// isDate is false for the zero dates and others that the servers can be made to keep.
	isDate = "YEAR($0) > 0 AND MONTH($0) > 0 AND DAY($0) BETWEEN 1 AND DAY(LAST_DAY($0))"
)

var integerDigits = map[string]int{
	"tinyint": 3, "smallint": 5, "mediumint": 8, "int": 10, "bigint": foreign.BigintDigits,
}

// repertoires cover the common narrow character sets. MariaDB warns when it
// converts any other character to them.
var repertoires = map[string]string{
	"ascii":   `\x{0}-\x{7F}`,
	"latin1":  `\x{0}-\x{FF}€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ`,
	"utf8":    `\x{0}-\x{FFFF}`,
	"utf8mb3": `\x{0}-\x{FFFF}`,
}

// matching converts only text that is all of a pattern, since other text gives warnings.
func matching(pattern, converted string) string {
	return `CASE WHEN $0 REGEXP '\A` + pattern + `\z' THEN ` + converted + " END"
}

// trimFraction takes text that has a point.
func trimFraction(text string) string {
	return "TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM " + text + "))"
}

func (m inspector) Describe(c *foreign.Column, t foreign.ColumnType, _ string) {
	declared := strings.ToLower(t.Declared)
	dateTime := trimFraction("DATE_FORMAT($0, '%Y-%m-%dT%H:%i:%s.%f')")
	switch t.Base {
	case "tinyint", "smallint", "mediumint", "int", "bigint":
		describeInteger(c, t.Base, declared)
	case "bit", "year":
		describeBits(c, t)
	case "decimal":
		read := "IF($0 = FLOOR($0), CONCAT(CAST(CAST($0 AS DECIMAL(65,0)) AS CHAR), '.0'), " +
			"TRIM(TRAILING '0' FROM " + readNumber + "))"
		if c.SetDecimal(foreign.Keyed(read, "", t.Base), t.Precision, t.Scale); c.Native {
			c.Lexical.Seek = matching(`-?[0-9]{1,20}\.[0-9]{1,18}`, "CAST($0 AS DECIMAL(38,18))")
		}
		if c.Native && strings.Contains(declared, "unsigned") {
			c.Value = foreign.Keyed(fmt.Sprintf("CAST($0 AS DECIMAL(%d,%d))", t.Precision, t.Scale), "$0", t.Base)
		}
	case "float":
		c.SetDouble(scientificColumn(shortestFloat()), true)
	case "double":
		c.SetDouble(scientificColumn("ABS(CAST($0 AS DOUBLE))"), false)
	case "date":
		// The bare column reads text, but refuses a day that does not exist.
		seek := matching(`[0-9]{4}-(?:0[1-9]|1[0-2])-[0-3][0-9]`,
			"CAST(CONCAT(LEFT($0, 8), '01') AS DATE) + INTERVAL (RIGHT($0, 2) - 1) DAY")
		c.SetInstant(termcode.LocalDate, foreign.Keyed(checked("CAST($0 AS CHAR)"), seek, t.Base), checked("''"))
	case "datetime":
		c.SetInstant(termcode.LocalDateTime, foreign.Keyed(checked(dateTime), "", t.Base), checked(dateTime))
	case "timestamp":
		// The session's time zone is UTC.
		c.SetInstant(termcode.DateTime, foreign.Keyed(checked("CONCAT("+dateTime+", 'Z')"), "", t.Base), checked("''"))
	case "time":
		c.SetTime(trimFraction("CAST(CAST($0 AS TIME(6)) AS CHAR)"), false)
	case "binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob", "vector":
		if !strings.HasSuffix(t.Base, "binary") {
			t.Length = 0
		}
		c.SetBinary(foreign.Keyed("HEX($0)", matching(`[0-9A-F]*`, "UNHEX($0)"), "binary"), t.Length)
	case "geometry", "point", "linestring", "polygon",
		"multipoint", "multilinestring", "multipolygon", "geometrycollection", "geomcollection":
		c.SetText(sqltree.Field{Read: m.Collate("ST_AsText($0)")}, 0)
	case "uuid":
		lexical := foreign.Keyed("CAST($0 AS CHAR)", matching(foreign.UUIDPattern, "CAST($0 AS UUID)"), t.Base)
		c.SetText(lexical, len("00000000-0000-0000-0000-000000000000"))
	default:
		m.describeText(c, t)
	}
}

// checked fails for what is no date. The only error that an expression can
// raise is an overflow, whose message quotes the expression and so names the column.
func checked(read string) string {
	return "CASE WHEN " + isDate + " THEN " + read +
		" ELSE CAST(18446744073709551615 + (CAST($0 AS CHAR) <> 'a valid date') AS CHAR) END"
}

func describeInteger(c *foreign.Column, base, declared string) {
	lexical := foreign.Keyed(readNumber, matching(foreign.IntegerPattern, "CAST($0 AS DECIMAL(20,0))"), "integer")
	switch unsigned := strings.Contains(declared, "unsigned"); {
	case declared == "tinyint(1)":
		// This is how the servers keep BOOLEAN, and it may hold any small number.
		lexical = sqltree.Field{Read: "CASE $0 WHEN 0 THEN 'false' WHEN 1 THEN 'true' ELSE " + readNumber + " END"}
		c.SetSpelled(foreign.Boolean, lexical, termcode.Boolean.Set()|termcode.Malformed.Set())
	case unsigned && base == "bigint":
		setBigInteger(c, lexical)
	default:
		if c.SetInteger(lexical, integerDigits[base]); unsigned {
			c.Value = foreign.Keyed("CAST($0 AS SIGNED)", "$0", "integer")
		}
	}
}

func describeBits(c *foreign.Column, t foreign.ColumnType) {
	const yearDigits, signedBits = 4, 63
	lexical := sqltree.Field{Read: readNumber}
	switch {
	case t.Base == "year":
		c.SetInteger(lexical, yearDigits)
	case t.Precision == 1:
		words := sqltree.Field{Read: "CASE $0 + 0 WHEN 0 THEN 'false' WHEN 1 THEN 'true' END"}
		c.SetNative(foreign.Boolean, words, termcode.Boolean)
	case t.Precision == 0 || t.Precision > signedBits:
		setBigInteger(c, lexical)
		return
	default:
		c.SetInteger(lexical, foreign.BigintDigits)
	}
	c.Value = sqltree.Field{Read: "CAST($0 + 0 AS SIGNED)"}
}

func setBigInteger(c *foreign.Column, lexical sqltree.Field) {
	c.SetSpelled(foreign.Integer, lexical, termcode.Integer.Set())
	c.Big, c.Precision, c.Profile.Digits = true, unsignedDigits, unsignedDigits
}

func (m inspector) describeText(c *foreign.Column, t foreign.ColumnType) {
	field := sqltree.Field{Read: m.Collate("$0")}
	sized := t.Base == "char" || t.Base == "varchar"
	plain := sized || strings.HasSuffix(t.Base, "text")
	switch {
	case plain && t.Base != "char" && strings.HasSuffix(field.Read, " "+t.Collation):
		field = foreign.Keyed("", "", t.Collation)
	case t.Collation == "" || t.Collation == "binary":
		field.Read = m.Collate("CAST($0 AS CHAR)")
	case plain || t.Base == "enum":
		// A character that the column's set lacks becomes '?', which only widens the search.
		field.Seek = "CONVERT($0 USING " + t.Detail + ")"
		if repertoire := repertoires[t.Detail]; repertoire != "" {
			field.Seek = "CASE WHEN $0 NOT REGEXP '[^" + repertoire + "]' THEN " + field.Seek + " END"
		}
		field.Seek += " COLLATE " + t.Collation
		if plain {
			field.Domain = t.Collation
		}
	}
	if !sized {
		t.Length = 0
	}
	c.SetText(field, t.Length)
}

// shortestFloat is the size of a float, as the double with the fewest digits
// that reads back as it. The servers print only six.
func shortestFloat() string {
	const size, exponent = "ABS(CAST($0 AS DOUBLE))", "FLOOR(LOG10(ABS($0)))"
	rounded := func(decimals int) string {
		return fmt.Sprintf("CAST(CONCAT(CAST(%s / POW(10, %s) AS DECIMAL(12,%d)), 'e', %[2]s) AS DOUBLE)",
			size, exponent, decimals)
	}
	shortest := "CASE"
	for decimals := 5; decimals < 8; decimals++ {
		shortest += " WHEN CAST(LEAST(" + rounded(decimals) + ", 3.4028234663852886e38) AS FLOAT) = " + size +
			" THEN " + rounded(decimals)
	}
	return shortest + " ELSE " + rounded(8) + " END"
}

// scientificColumn spells the column, whose size prints as 125, 0.0125 or 1.25e-7, as 1.25E2.
func scientificColumn(size string) string {
	printed := "CAST(" + size + " AS CHAR)"
	mantissa := "SUBSTRING_INDEX(" + printed + ", 'e', 1)"
	digits := "TRIM(BOTH '0' FROM REPLACE(" + mantissa + ", '.', ''))"
	exponent := "CAST(SUBSTRING_INDEX(SUBSTRING_INDEX(CONCAT(" + printed + ", 'e0'), 'e', 2), 'e', -1) AS SIGNED) + " +
		"CHAR_LENGTH(SUBSTRING_INDEX(" + mantissa + ", '.', 1)) - " +
		"REGEXP_INSTR(REPLACE(" + mantissa + ", '.', ''), '[1-9]')"
	return "CONCAT(IF(LEFT(CAST(CAST($0 AS DOUBLE) AS CHAR), 1) = '-', '-', ''), IF($0 = 0, '0.0E0', " +
		"REPLACE(CONCAT(INSERT(CONCAT(" + digits + ", 'E'), 2, 0, '.'), " + exponent + "), '.E', '.0E')))"
}
