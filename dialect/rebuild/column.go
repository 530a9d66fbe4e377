package rebuild

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

// column is a column as the target gets it.
type column struct {
	Column
	sqlType string
	// verbatim is set if it keeps its declared type, and so takes its values as they are.
	verbatim bool
	// keyParts is the size of the widest key that it is part of.
	keyParts int
	// bits is the size of an integer, and more than 64 if it needs a decimal type.
	bits int

	// These measure its values: digits before and after the point, UTF-16 units or
	// bytes, and how many are NULL, have a zone, and have one other than UTC.
	whole, fraction, longest int
	nulls, zoned, offset     int
}

var integerType = regexp.MustCompile(`(?i)^(tiny|small|medium)?int(eger)?(\(\d+\))?( unsigned)?`)

// integerBits returns the size of a signed type for all that a declared type holds.
func integerBits(backend, declared string) int {
	parts := integerType.FindStringSubmatch(strings.ToLower(declared))
	switch {
	case parts == nil || backend == sqlite || declared == "int8" || parts[1] == "" && parts[4] != "":
		return 64
	case parts[1] == "tiny" || parts[1] == "small" && parts[4] == "":
		return 16
	}
	return 32
}

func (c *column) measure(v Value) {
	if v.IsNull() {
		c.nulls++
	}
	v, err := portable(v, c.Kind)
	if err != nil {
		return // it is reported with its row
	}
	switch v.Kind {
	case foreign.Text:
		units := 0
		for _, r := range v.Text {
			units += utf16.RuneLen(r)
		}
		c.longest = max(c.longest, units)
	case foreign.Binary:
		c.longest = max(c.longest, len(v.Text)/2)
	case foreign.Integer:
		if _, err := strconv.ParseInt(v.Text, 10, 64); err != nil {
			c.bits = 128
		}
	case foreign.Decimal:
		d, _ := parseDecimal(v.Text)
		c.whole, c.fraction = max(c.whole, len(d.whole)), max(c.fraction, len(d.fraction))
	case foreign.Time, foreign.Timestamp:
		m, _ := parseMoment(v.Text)
		if c.fraction = max(c.fraction, len(m.fraction)); m.zone != "" {
			c.zoned++
		}
		if m.zone != "" && m.zone != utc {
			c.offset++
		}
	}
}

// chooseType gives the column the target's nearest type, and says what that loses.
func (c *column) chooseType(backend string) (loss string) {
	pick := func(onSQLite, onPostgres, onMySQL, onSQLServer string) string {
		return map[string]string{sqlite: onSQLite, postgres: onPostgres, mysql: onMySQL, mariadb: onMySQL, sqlserver: onSQLServer}[backend]
	}
	switch c.Kind {
	case foreign.Text, foreign.Binary:
		c.sqlType = c.stringType(backend)
	case foreign.Integer:
		c.sqlType = map[int]string{16: "SMALLINT", 32: "INTEGER", 64: "BIGINT", 128: "DECIMAL(38,0)"}[c.bits]
		c.sqlType = pick("INTEGER", c.sqlType, c.sqlType, c.sqlType)
	case foreign.Decimal:
		c.sqlType = c.decimalType(backend)
	case foreign.Double:
		if c.sqlType = pick("DOUBLE", "double precision", "DOUBLE", "float"); c.Single {
			c.sqlType = pick("REAL", "real", "FLOAT", "real")
		}
	case foreign.Boolean:
		c.sqlType = pick("BOOLEAN", "boolean", "BOOLEAN", "bit")
	case foreign.Date:
		c.sqlType = "DATE"
	case foreign.Time:
		if c.sqlType = pick("TIME", "time", "TIME(6)", "time"); backend == postgres && (c.Zoned || c.zoned > 0) {
			c.sqlType = "time with time zone"
		}
		c.Zoned = c.sqlType == "time with time zone"
	case foreign.Timestamp:
		zoned := c.Zoned || c.zoned > 0
		c.sqlType, c.Zoned = pick("DATETIME", "timestamp", "DATETIME(6)", "datetime2"), zoned && !isMySQL(backend)
		if zoned {
			c.sqlType = pick("DATETIME", "timestamp with time zone", "DATETIME(6)", "datetimeoffset")
		}
		if isMySQL(backend) && c.zoned > 0 || backend == postgres && c.offset > 0 {
			return "its times are stored in UTC, without their zones"
		}
	}
	return ""
}

func (c *column) decimalType(backend string) string {
	digits, scale := 38, 38
	switch {
	case isMySQL(backend):
		digits, scale = 65, 30
	case backend != sqlserver:
		digits, scale = 1000, 1000
	}
	if c.Precision > 0 && c.Precision <= digits && c.Scale >= 0 && c.Scale <= min(scale, c.Precision) {
		return fmt.Sprintf("DECIMAL(%d,%d)", c.Precision, c.Scale)
	}
	if c.Precision, c.Scale = 0, 0; backend == sqlite || backend == postgres {
		return "NUMERIC"
	}
	c.Precision, c.Scale = digits, max(0, min(c.fraction, scale, digits-c.whole))
	return fmt.Sprintf("DECIMAL(%d,%d)", c.Precision, c.Scale)
}

const (
	// The characters in a key of MySQL and of SQL Server.
	mysqlKeyLength     = 750
	sqlserverKeyLength = 440
	// usualKeyLength is given to a key that has no length, unless its values need more.
	usualKeyLength = 255
	// inlineLength keeps a row with many columns within its limit.
	inlineLength   = 1000
	postgresLength = 10 << 20
)

func (c *column) stringType(backend string) string {
	text, length := c.Kind == foreign.Text, c.Length
	if backend == sqlite || backend == postgres {
		switch {
		case !text && backend == sqlite:
			return "BLOB"
		case !text:
			return "bytea"
		case length == 0 || length > postgresLength:
			return "TEXT"
		}
		return fmt.Sprintf("VARCHAR(%d)", length)
	}
	room, bounded, long := mysqlKeyLength, "VARBINARY(%d)", "LONGBLOB"
	switch {
	case backend == sqlserver && text:
		room, bounded, long = sqlserverKeyLength, "nvarchar(%d) COLLATE "+dialect.SQLServerCollation, "nvarchar(max) COLLATE "+dialect.SQLServerCollation
		if length > 0 {
			length = max(length, c.longest)
		}
	case backend == sqlserver:
		room, long = sqlserverKeyLength, "varbinary(max)"
	case text:
		bounded, long = "VARCHAR(%d)", "LONGTEXT"
	}
	if c.keyParts > 0 && (length == 0 || length > room/c.keyParts) {
		length = min(room, max(c.longest, min(usualKeyLength, room/c.keyParts)))
		if c.Length == 0 || c.Length > length {
			c.Length = length
		}
	}
	if length == 0 || length > inlineLength {
		return long
	}
	return fmt.Sprintf(bounded, length)
}

// fit returns a value as the column is to hold it. What it lets pass is still
// compared with what the database has stored.
func (c *column) fit(backend string, v Value) (Value, error) {
	if v.IsNull() && !c.Nullable {
		return v, errors.New("the column is NOT NULL")
	}
	if c.verbatim || v.IsNull() {
		return v, nil
	}
	v, err := portable(v, c.Kind)
	if err != nil {
		return v, err
	}
	switch c.Kind {
	case foreign.Text:
		if n := utf8.RuneCountInString(v.Text); c.Length > 0 && n > c.Length {
			return v, fmt.Errorf("it has %d characters", n)
		}
		if backend == postgres && strings.Contains(v.Text, "\x00") {
			return v, errors.New("PostgreSQL's text cannot hold U+0000")
		}
	case foreign.Integer:
		if _, err := strconv.ParseInt(v.Text, 10, min(c.bits, 64)); err != nil && (c.bits <= 64 || backend == sqlite) {
			return v, errors.New("it is out of range")
		}
	case foreign.Decimal:
		if d, _ := parseDecimal(v.Text); c.Precision > 0 && (len(d.whole) > c.Precision-c.Scale || len(d.fraction) > c.Scale) {
			return v, errors.New("it has too many digits")
		}
	case foreign.Double:
		if v.Text == "NaN" && backend != postgres || strings.HasSuffix(v.Text, "Infinity") && backend != postgres && backend != sqlite {
			return v, errors.New("the database has no such number")
		}
	case foreign.Time, foreign.Timestamp:
		return c.fitZone(backend, v)
	}
	return v, nil
}

func (c *column) fitZone(backend string, v Value) (Value, error) {
	m, _ := parseMoment(v.Text)
	switch {
	case backend == sqlite:
	case m.zone == "" && (c.Zoned || c.zoned > 0):
		return v, errors.New("it has no time zone, and other values of the column have one")
	case m.zone != "" && c.Kind == foreign.Time && !c.Zoned:
		return v, errors.New("the database has no time of day with a zone")
	case m.zone != "" && c.Kind == foreign.Timestamp && backend != sqlserver:
		if m = m.inUTC(); !c.Zoned {
			m.zone = ""
		}
	}
	return Value{v.Kind, m.String()}, nil
}
