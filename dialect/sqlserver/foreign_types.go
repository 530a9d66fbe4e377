package sqlserver

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
)

var integerDigits = map[string]int{"tinyint": 3, "smallint": 5, "int": 10, "bigint": foreign.BigintDigits}

// ownText gives text the type and the collation of our own columns.
func ownText(text string) string {
	return "CAST(" + text + " AS nvarchar(max)) COLLATE " + Collation
}

// clock spells a time whose decimals, if any, follow the given number of characters.
func clock(printed string, whole int, zone string) string {
	fraction := trimZeros(fmt.Sprintf("SUBSTRING(%s, %d, 8)", printed, whole+1))
	const format = "REPLACE(LEFT(%s, %d), N' ', N'T') + REPLACE(REPLACE(%s + N'Z', N'.Z', N'Z'), N'Z', N'%s')"
	return ownText(fmt.Sprintf(format, printed, whole, fraction, zone))
}

// shortText keeps text within what TRY_CAST takes without an error.
const shortText = "CAST($0 AS nvarchar(100))"

// sizeSuffix returns what the catalog leaves out of a type's name, where describe does not add it.
func sizeSuffix(t foreign.ColumnType) string {
	switch {
	case t.Declared != t.Base:
	case t.Length < 0 && strings.Contains(t.Base, "var"):
		return "(max)"
	case t.Length > 0 && strings.HasSuffix(t.Base, "binary"):
		return "(" + strconv.Itoa(t.Length) + ")"
	case t.Precision > 0 && (t.Base == "time" || t.Base == "datetime2" || t.Base == "datetimeoffset"):
		return "(" + strconv.Itoa(t.Scale) + ")"
	}
	return ""
}

func (s inspector) Describe(c *foreign.Column, t foreign.ColumnType, label string) {
	c.Declared += sizeSuffix(t)
	switch t.Base {
	case "tinyint", "smallint", "int", "bigint":
		lexical := foreign.Keyed(ownText("$0"), "TRY_CAST("+shortText+" AS bigint)", "integer")
		if c.SetInteger(lexical, integerDigits[t.Base]); t.Base != "bigint" {
			c.Value = foreign.Keyed("CAST($0 AS bigint)", "$0", "integer")
		}
	case "decimal", "numeric", "money", "smallmoney":
		describeDecimal(c, t)
	case "float", "real":
		c.SetDouble(ownText(shortestFloat(t.Base)), t.Base == "real")
	case "bit":
		read := ownText("CASE $0 WHEN 0 THEN N'false' WHEN 1 THEN N'true' END")
		c.SetNative(foreign.Boolean, foreign.Keyed(read, "", t.Base), termcode.Boolean)
	case "date":
		lexical := foreign.Keyed(ownText("CONVERT(nvarchar(10), $0, 23)"), "TRY_CAST("+shortText+" AS date)", t.Base)
		c.SetInstant(termcode.LocalDate, lexical, "")
	case "datetime", "smalldatetime", "datetime2", "datetimeoffset":
		describeTimestamp(c, t)
	case "time":
		c.SetTime(clock("CAST(CAST($0 AS time(7)) AS nvarchar(20))", len(time.TimeOnly), ""), false)
	case "binary", "varbinary", "image", "timestamp", "rowversion":
		if !strings.HasSuffix(t.Base, "binary") {
			t.Length = 0
		}
		c.SetBinary(sqltree.Field{Read: s.hex(label), Domain: "binary"}, t.Length)
		if t.Base == "image" {
			c.Lexical.Domain = ""
		}
	case "uniqueidentifier":
		const length = 36
		read := ownText("LOWER(CAST($0 AS nvarchar(36)))")
		c.SetText(foreign.Keyed(read, "TRY_CAST("+shortText+" AS uniqueidentifier)", t.Base), length)
		c.Profile.Astral = false
	default:
		s.describeText(c, t)
	}
}

// hex fails on Babelfish, which ignores the style and gives the bytes as text.
func (inspector) hex(label string) string {
	const hex = "CONVERT(varchar(max), CAST($0 AS varbinary(max)), 2)"
	message := foreignSyntax.Literal("the server cannot spell the binary column " + label)
	failure := "CAST(" + message + " + LEFT(" + hex + ", 0) AS int)"
	isHex := "LEN(" + hex + " + 'x') - 1 = 2 * DATALENGTH($0)"
	return ownText("CASE WHEN " + isHex + " THEN " + hex + " ELSE CAST(" + failure + " AS varchar(1)) END")
}

func describeDecimal(c *foreign.Column, t foreign.ColumnType) {
	value := "$0"
	if strings.HasSuffix(t.Base, "money") {
		// Money is printed with two of its four decimals.
		t.Precision, t.Scale, value = 19, 4, "CAST($0 AS decimal(19,4))"
	}
	read := "CAST(" + value + " AS nvarchar(50)) + N'.0'"
	if t.Scale > 0 {
		read = "REPLACE(REPLACE(" + trimZeros("CAST("+value+" AS nvarchar(50))") + " + N'x', N'.x', N'.0'), N'x', N'')"
	}
	seek := fmt.Sprintf("TRY_CAST(%s AS decimal(%d,%d))", shortText, max(t.Precision, 1), t.Scale)
	c.SetDecimal(foreign.Keyed(ownText(read), seek, "decimal"), t.Precision, t.Scale)
	if c.Declared = fmt.Sprintf("%s(%d,%d)", t.Declared, t.Precision, t.Scale); value != "$0" {
		c.Declared, c.Value = t.Declared, foreign.Keyed(value, "$0", "decimal")
	}
}

// describeTimestamp reads seven decimals, which are finer than an Instant, as text.
func describeTimestamp(c *foreign.Column, t foreign.ColumnType) {
	const instantScale, datetimeScale = 6, 3
	class, value, zone := termcode.LocalDateTime, "$0", ""
	switch t.Base {
	case "datetimeoffset":
		class, value, zone = termcode.DateTime, "SWITCHOFFSET($0, '+00:00')", "Z"
	case "datetime", "smalldatetime":
		// Its ticks are 1/300 of a second, which it shows to three decimals.
		value, t.Scale = "CAST($0 AS datetime2(3))", datetimeScale
	}
	printed := "CONVERT(nvarchar(30), CAST(" + value + " AS datetime2(7)), 121)"
	lexical := foreign.Keyed(clock(printed, len(time.DateTime), zone), "", t.Base)
	if t.Scale > instantScale || t.Precision == 0 && t.Scale == 0 {
		c.SetSpelled(foreign.Timestamp, lexical, class.Set())
		c.Zoned = zone != ""
		return
	}
	spelling := lexical.Read
	if zone != "" {
		spelling = ""
	}
	if c.SetInstant(class, lexical, spelling); value != "$0" {
		c.Value = foreign.Keyed("CAST("+value+" AS datetime2(6))", "", t.Base)
	}
}

func (inspector) describeText(c *foreign.Column, t foreign.ColumnType) {
	field, length := sqltree.Field{Read: ownText("$0")}, 0
	if strings.HasSuffix(t.Base, "char") && t.Length > 0 {
		sought := "varchar"
		if length = t.Length; t.Base[0] == 'n' {
			sought, length = "nvarchar", length/2
		}
		c.Declared = t.Declared + "(" + strconv.Itoa(length) + ")"
		if t.Collation != "" {
			// The collation comes first, since it picks the code page. Text that is cut only widens the search.
			field.Seek = fmt.Sprintf("CAST(CAST($0 AS nvarchar(max)) COLLATE %s AS %s(%d))",
				t.Collation, sought, length)
			field.Domain = sought + " " + t.Collation
		}
	}
	c.SetText(field, length)
}

// shortestFloat spells a float with the fewest digits that read back as it.
func shortestFloat(base string) string {
	spell := func(style, decimals int) string {
		printed := fmt.Sprintf("CONVERT(varchar(30), CAST($0 AS float), %d)", style)
		split := "CHARINDEX('e', " + printed + ")"
		mantissa := fmt.Sprintf("ROUND(CAST(LEFT(%s, %s - 1) AS decimal(19,17)), %d)", printed, split, decimals)
		exponent := "CAST(SUBSTRING(" + printed + ", " + split + " + 1, 5) AS int)"
		// Rounding may carry into a second digit.
		return "REPLACE(REPLACE(" + trimZeros("CAST("+mantissa+" AS nvarchar(30))") +
			" + N'E', N'10.E', N'1.E'), N'.E', N'.0E') + CAST(" +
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
