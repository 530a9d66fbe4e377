package foreign

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

const (
	mysqlUnsignedDigits = 20
	// Adding 0 drops the zeros that a column may ask to be filled with.
	mysqlNumber = "CAST($0 + 0 AS CHAR)"
	// mysqlIsDate is false for the zero dates and others that the servers can be made to keep.
	mysqlIsDate = "YEAR($0) > 0 AND MONTH($0) > 0 AND DAY($0) BETWEEN 1 AND DAY(LAST_DAY($0))"
)

var mysqlDigits = map[string]int{"tinyint": 3, "smallint": 5, "mediumint": 8, "int": 10, "bigint": bigintDigits}

// mysqlRepertoires cover the common narrow character sets. MariaDB warns when it
// converts any other character to them.
var mysqlRepertoires = map[string]string{
	"ascii":   `\x{0}-\x{7F}`,
	"latin1":  `\x{0}-\x{FF}€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ`,
	"utf8":    `\x{0}-\x{FFFF}`,
	"utf8mb3": `\x{0}-\x{FFFF}`,
}

// mysqlMatch converts only text that is all of a pattern, since other text gives warnings.
func mysqlMatch(pattern, converted string) string {
	return `CASE WHEN $0 REGEXP '\A` + pattern + `\z' THEN ` + converted + " END"
}

// mysqlTrimFraction takes text that has a point.
func mysqlTrimFraction(text string) string {
	return "TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM " + text + "))"
}

func (m mysql) describe(c *Column, t columnType, _ string) {
	declared := strings.ToLower(t.declared)
	dateTime := mysqlTrimFraction("DATE_FORMAT($0, '%Y-%m-%dT%H:%i:%s.%f')")
	switch t.base {
	case "tinyint", "smallint", "mediumint", "int", "bigint":
		describeMySQLInteger(c, t.base, declared)
	case "bit", "year":
		describeMySQLBits(c, t)
	case "decimal":
		read := "IF($0 = FLOOR($0), CONCAT(CAST(CAST($0 AS DECIMAL(65,0)) AS CHAR), '.0'), TRIM(TRAILING '0' FROM " + mysqlNumber + "))"
		if c.decimal(keyed(read, "", t.base), t.precision, t.scale); c.Native {
			c.Lexical.Seek = mysqlMatch(`-?[0-9]{1,20}\.[0-9]{1,18}`, "CAST($0 AS DECIMAL(38,18))")
		}
		if c.Native && strings.Contains(declared, "unsigned") {
			c.Value = keyed(fmt.Sprintf("CAST($0 AS DECIMAL(%d,%d))", t.precision, t.scale), "$0", t.base)
		}
	case "float":
		c.double(mysqlScientific(mysqlShortestFloat()), true)
	case "double":
		c.double(mysqlScientific("ABS(CAST($0 AS DOUBLE))"), false)
	case "date":
		// The bare column reads text, but refuses a day that does not exist.
		seek := mysqlMatch(`[0-9]{4}-(?:0[1-9]|1[0-2])-[0-3][0-9]`, "CAST(CONCAT(LEFT($0, 8), '01') AS DATE) + INTERVAL (RIGHT($0, 2) - 1) DAY")
		c.instant(termcode.LocalDate, keyed(mysqlChecked("CAST($0 AS CHAR)"), seek, t.base), mysqlChecked("''"))
	case "datetime":
		c.instant(termcode.LocalDateTime, keyed(mysqlChecked(dateTime), "", t.base), mysqlChecked(dateTime))
	case "timestamp":
		// The session's time zone is UTC.
		c.instant(termcode.DateTime, keyed(mysqlChecked("CONCAT("+dateTime+", 'Z')"), "", t.base), mysqlChecked("''"))
	case "time":
		c.time(mysqlTrimFraction("CAST(CAST($0 AS TIME(6)) AS CHAR)"), false)
	case "binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob", "vector":
		if !strings.HasSuffix(t.base, "binary") {
			t.length = 0
		}
		c.binary(keyed("HEX($0)", mysqlMatch(`[0-9A-F]*`, "UNHEX($0)"), "binary"), t.length)
	case "geometry", "point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon", "geometrycollection", "geomcollection":
		c.text(sqltree.Field{Read: m.Collate("ST_AsText($0)")}, 0)
	case "uuid":
		c.text(keyed("CAST($0 AS CHAR)", mysqlMatch(uuidPattern, "CAST($0 AS UUID)"), t.base), len("00000000-0000-0000-0000-000000000000"))
	default:
		m.describeText(c, t)
	}
}

// mysqlChecked fails for what is no date. The only error that an expression can
// raise is an overflow, whose message quotes the expression and so names the column.
func mysqlChecked(read string) string {
	return "CASE WHEN " + mysqlIsDate + " THEN " + read + " ELSE CAST(18446744073709551615 + (CAST($0 AS CHAR) <> 'a valid date') AS CHAR) END"
}

func describeMySQLInteger(c *Column, base, declared string) {
	lexical := keyed(mysqlNumber, mysqlMatch(integerPattern, "CAST($0 AS DECIMAL(20,0))"), "integer")
	switch unsigned := strings.Contains(declared, "unsigned"); {
	case declared == "tinyint(1)":
		// This is how the servers keep BOOLEAN, and it may hold any small number.
		lexical = sqltree.Field{Read: "CASE $0 WHEN 0 THEN 'false' WHEN 1 THEN 'true' ELSE " + mysqlNumber + " END"}
		c.spelled(Boolean, lexical, termcode.Boolean.Set()|termcode.Malformed.Set())
	case unsigned && base == "bigint":
		c.bigInteger(lexical)
	default:
		if c.integer(lexical, mysqlDigits[base]); unsigned {
			c.Value = keyed("CAST($0 AS SIGNED)", "$0", "integer")
		}
	}
}

func describeMySQLBits(c *Column, t columnType) {
	const yearDigits, signedBits = 4, 63
	lexical := sqltree.Field{Read: mysqlNumber}
	switch {
	case t.base == "year":
		c.integer(lexical, yearDigits)
	case t.precision == 1:
		c.native(Boolean, sqltree.Field{Read: "CASE $0 + 0 WHEN 0 THEN 'false' WHEN 1 THEN 'true' END"}, termcode.Boolean)
	case t.precision == 0 || t.precision > signedBits:
		c.bigInteger(lexical)
		return
	default:
		c.integer(lexical, bigintDigits)
	}
	c.Value = sqltree.Field{Read: "CAST($0 + 0 AS SIGNED)"}
}

func (c *Column) bigInteger(lexical sqltree.Field) {
	c.spelled(Integer, lexical, termcode.Integer.Set())
	c.Big, c.Precision, c.Profile.Digits = true, mysqlUnsignedDigits, mysqlUnsignedDigits
}

func (m mysql) describeText(c *Column, t columnType) {
	field := sqltree.Field{Read: m.Collate("$0")}
	sized := t.base == "char" || t.base == "varchar"
	plain := sized || strings.HasSuffix(t.base, "text")
	switch {
	case plain && t.base != "char" && strings.HasSuffix(field.Read, " "+t.collation):
		field = keyed("", "", t.collation)
	case t.collation == "" || t.collation == "binary":
		field.Read = m.Collate("CAST($0 AS CHAR)")
	case plain || t.base == "enum":
		// A character that the column's set lacks becomes '?', which only widens the search.
		field.Seek = "CONVERT($0 USING " + t.detail + ")"
		if repertoire := mysqlRepertoires[t.detail]; repertoire != "" {
			field.Seek = "CASE WHEN $0 NOT REGEXP '[^" + repertoire + "]' THEN " + field.Seek + " END"
		}
		field.Seek += " COLLATE " + t.collation
		if plain {
			field.Domain = t.collation
		}
	}
	if !sized {
		t.length = 0
	}
	c.text(field, t.length)
}

// mysqlShortestFloat is the size of a float, as the double with the fewest digits
// that reads back as it. The servers print only six.
func mysqlShortestFloat() string {
	const size, exponent = "ABS(CAST($0 AS DOUBLE))", "FLOOR(LOG10(ABS($0)))"
	rounded := func(decimals int) string {
		return fmt.Sprintf("CAST(CONCAT(CAST(%s / POW(10, %s) AS DECIMAL(12,%d)), 'e', %[2]s) AS DOUBLE)", size, exponent, decimals)
	}
	shortest := "CASE"
	for decimals := 5; decimals < 8; decimals++ {
		shortest += " WHEN CAST(LEAST(" + rounded(decimals) + ", 3.4028234663852886e38) AS FLOAT) = " + size + " THEN " + rounded(decimals)
	}
	return shortest + " ELSE " + rounded(8) + " END"
}

// mysqlScientific spells the column, whose size prints as 125, 0.0125 or 1.25e-7, as 1.25E2.
func mysqlScientific(size string) string {
	printed := "CAST(" + size + " AS CHAR)"
	mantissa := "SUBSTRING_INDEX(" + printed + ", 'e', 1)"
	digits := "TRIM(BOTH '0' FROM REPLACE(" + mantissa + ", '.', ''))"
	exponent := "CAST(SUBSTRING_INDEX(SUBSTRING_INDEX(CONCAT(" + printed + ", 'e0'), 'e', 2), 'e', -1) AS SIGNED) + " +
		"CHAR_LENGTH(SUBSTRING_INDEX(" + mantissa + ", '.', 1)) - REGEXP_INSTR(REPLACE(" + mantissa + ", '.', ''), '[1-9]')"
	return "CONCAT(IF(LEFT(CAST(CAST($0 AS DOUBLE) AS CHAR), 1) = '-', '-', ''), IF($0 = 0, '0.0E0', " +
		"REPLACE(CONCAT(INSERT(CONCAT(" + digits + ", 'E'), 2, 0, '.'), " + exponent + "), '.E', '.0E')))"
}
