package foreign

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

var serverDigits = map[string]int{"tinyint": 3, "smallint": 5, "int": 10, "bigint": bigintDigits}

// serverText gives text the type and the collation of our own columns.
func serverText(text string) string {
	return "CAST(" + text + " AS nvarchar(max)) COLLATE " + dialect.SQLServerCollation
}

// serverTrimZeros drops the zeros at the end of text that has no spaces.
func serverTrimZeros(text string) string {
	return "REPLACE(RTRIM(REPLACE(" + text + ", N'0', N' ')), N' ', N'0')"
}

// serverClock spells a time whose decimals, if any, follow the given number of characters.
func serverClock(printed string, whole int, zone string) string {
	fraction := serverTrimZeros(fmt.Sprintf("SUBSTRING(%s, %d, 8)", printed, whole+1))
	return serverText(fmt.Sprintf("REPLACE(LEFT(%s, %d), N' ', N'T') + REPLACE(REPLACE(%s + N'Z', N'.Z', N'Z'), N'Z', N'%s')", printed, whole, fraction, zone))
}

// serverShort keeps text within what TRY_CAST takes without an error.
const serverShort = "CAST($0 AS nvarchar(100))"

// serverSize returns what the catalog leaves out of a type's name, where describe does not add it.
func serverSize(t columnType) string {
	switch {
	case t.declared != t.base:
	case t.length < 0 && strings.Contains(t.base, "var"):
		return "(max)"
	case t.length > 0 && strings.HasSuffix(t.base, "binary"):
		return "(" + strconv.Itoa(t.length) + ")"
	case t.precision > 0 && (t.base == "time" || t.base == "datetime2" || t.base == "datetimeoffset"):
		return "(" + strconv.Itoa(t.scale) + ")"
	}
	return ""
}

func (s sqlserver) describe(c *Column, t columnType, label string) {
	c.Declared += serverSize(t)
	switch t.base {
	case "tinyint", "smallint", "int", "bigint":
		lexical := keyed(serverText("$0"), "TRY_CAST("+serverShort+" AS bigint)", "integer")
		if c.integer(lexical, serverDigits[t.base]); t.base != "bigint" {
			c.Value = keyed("CAST($0 AS bigint)", "$0", "integer")
		}
	case "decimal", "numeric", "money", "smallmoney":
		describeServerDecimal(c, t)
	case "float", "real":
		c.double(serverText(serverShortest(t.base)), t.base == "real")
	case "bit":
		c.native(Boolean, keyed(serverText("CASE $0 WHEN 0 THEN N'false' WHEN 1 THEN N'true' END"), "", t.base), termcode.Boolean)
	case "date":
		c.instant(termcode.LocalDate, keyed(serverText("CONVERT(nvarchar(10), $0, 23)"), "TRY_CAST("+serverShort+" AS date)", t.base), "")
	case "datetime", "smalldatetime", "datetime2", "datetimeoffset":
		describeServerTimestamp(c, t)
	case "time":
		c.time(serverClock("CAST(CAST($0 AS time(7)) AS nvarchar(20))", len(time.TimeOnly), ""), false)
	case "binary", "varbinary", "image", "timestamp", "rowversion":
		if !strings.HasSuffix(t.base, "binary") {
			t.length = 0
		}
		c.binary(sqltree.Field{Read: s.hex(label), Domain: "binary"}, t.length)
		if t.base == "image" {
			c.Lexical.Domain = ""
		}
	case "uniqueidentifier":
		const length = 36
		c.text(keyed(serverText("LOWER(CAST($0 AS nvarchar(36)))"), "TRY_CAST("+serverShort+" AS uniqueidentifier)", t.base), length)
		c.Profile.Astral = false
	default:
		s.describeText(c, t)
	}
}

// hex fails on Babelfish, which ignores the style and gives the bytes as text.
func (s sqlserver) hex(label string) string {
	const hex = "CONVERT(varchar(max), CAST($0 AS varbinary(max)), 2)"
	failure := "CAST(" + s.literal("the server cannot spell the binary column "+label) + " + LEFT(" + hex + ", 0) AS int)"
	return serverText("CASE WHEN LEN(" + hex + " + 'x') - 1 = 2 * DATALENGTH($0) THEN " + hex + " ELSE CAST(" + failure + " AS varchar(1)) END")
}

func describeServerDecimal(c *Column, t columnType) {
	value := "$0"
	if strings.HasSuffix(t.base, "money") {
		// Money is printed with two of its four decimals.
		t.precision, t.scale, value = 19, 4, "CAST($0 AS decimal(19,4))"
	}
	read := "CAST(" + value + " AS nvarchar(50)) + N'.0'"
	if t.scale > 0 {
		read = "REPLACE(REPLACE(" + serverTrimZeros("CAST("+value+" AS nvarchar(50))") + " + N'x', N'.x', N'.0'), N'x', N'')"
	}
	c.decimal(keyed(serverText(read), fmt.Sprintf("TRY_CAST(%s AS decimal(%d,%d))", serverShort, max(t.precision, 1), t.scale), "decimal"), t.precision, t.scale)
	if c.Declared = fmt.Sprintf("%s(%d,%d)", t.declared, t.precision, t.scale); value != "$0" {
		c.Declared, c.Value = t.declared, keyed(value, "$0", "decimal")
	}
}

// describeServerTimestamp reads seven decimals, which are finer than an Instant, as text.
func describeServerTimestamp(c *Column, t columnType) {
	const instantScale, datetimeScale = 6, 3
	class, value, zone := termcode.LocalDateTime, "$0", ""
	switch t.base {
	case "datetimeoffset":
		class, value, zone = termcode.DateTime, "SWITCHOFFSET($0, '+00:00')", "Z"
	case "datetime", "smalldatetime":
		// Its ticks are 1/300 of a second, which it shows to three decimals.
		value, t.scale = "CAST($0 AS datetime2(3))", datetimeScale
	}
	lexical := keyed(serverClock("CONVERT(nvarchar(30), CAST("+value+" AS datetime2(7)), 121)", len(time.DateTime), zone), "", t.base)
	if t.scale > instantScale || t.precision == 0 && t.scale == 0 {
		c.spelled(Timestamp, lexical, class.Set())
		c.Zoned = zone != ""
		return
	}
	spelling := lexical.Read
	if zone != "" {
		spelling = ""
	}
	if c.instant(class, lexical, spelling); value != "$0" {
		c.Value = keyed("CAST("+value+" AS datetime2(6))", "", t.base)
	}
}

func (sqlserver) describeText(c *Column, t columnType) {
	field, length := sqltree.Field{Read: serverText("$0")}, 0
	if strings.HasSuffix(t.base, "char") && t.length > 0 {
		sought := "varchar"
		if length = t.length; t.base[0] == 'n' {
			sought, length = "nvarchar", length/2
		}
		c.Declared = t.declared + "(" + strconv.Itoa(length) + ")"
		if t.collation != "" {
			// The collation comes first, since it picks the code page. Text that is cut only widens the search.
			field.Seek = fmt.Sprintf("CAST(CAST($0 AS nvarchar(max)) COLLATE %s AS %s(%d))", t.collation, sought, length)
			field.Domain = sought + " " + t.collation
		}
	}
	c.text(field, length)
}

// serverShortest spells a float with the fewest digits that read back as it.
func serverShortest(base string) string {
	spell := func(style, decimals int) string {
		printed := fmt.Sprintf("CONVERT(varchar(30), CAST($0 AS float), %d)", style)
		split := "CHARINDEX('e', " + printed + ")"
		mantissa := fmt.Sprintf("ROUND(CAST(LEFT(%s, %s - 1) AS decimal(19,17)), %d)", printed, split, decimals)
		exponent := "CAST(SUBSTRING(" + printed + ", " + split + " + 1, 5) AS int)"
		// Rounding may carry into a second digit.
		return "REPLACE(REPLACE(" + serverTrimZeros("CAST("+mantissa+" AS nvarchar(30))") + " + N'E', N'10.E', N'1.E'), N'.E', N'.0E') + CAST(" +
			exponent + " + CAST(ABS(" + mantissa + ") AS int) / 10 AS nvarchar(5))"
	}
	candidates, last := []string{spell(2, 14), spell(2, 15)}, spell(3, 16)
	if base == "real" {
		candidates, last = []string{spell(2, 5), spell(2, 6), spell(2, 7)}, spell(2, 8)
	}
	shortest := "CASE WHEN $0 = 0 THEN N'0.0E0'"
	for _, candidate := range candidates {
		shortest += " WHEN TRY_CAST(" + candidate + " AS " + base + ") = $0 THEN " + candidate
	}
	return shortest + " ELSE " + last + " END"
}
