package rebuild

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/relrdf/relrdf/dialect/foreign"
)

// Target is a column as the restored table gets it.
type Target struct {
	Column
	// SQLType is the type that it is given.
	SQLType string
	// Verbatim is set if it keeps its declared type, and so takes its values as they are.
	Verbatim bool
	// KeyParts is the number of columns in the widest key that it is part of.
	KeyParts int
	// Longest is the length of its longest value, in UTF-16 units or in bytes.
	Longest int
	// bits is the size of an integer, and more than 64 if it needs a decimal type.
	bits int
	// whole and fraction are the most digits that its values have before and after the point.
	whole, fraction int
	// These count its values that are NULL, that have a zone, and that have one other than UTC.
	nulls, zoned, offset int
}

var integerType = regexp.MustCompile(`(?i)^(tiny|small|medium)?int(eger)?(\(\d+\))?( unsigned)?`)

// integerBits returns the size of a signed type for all that a declared type holds.
func integerBits(origin *Traits, declared string) int {
	parts := integerType.FindStringSubmatch(strings.ToLower(declared))
	switch {
	case parts == nil || origin.Untyped || declared == "int8" || parts[1] == "" && parts[4] != "":
		return 64
	case parts[1] == "tiny" || parts[1] == "small" && parts[4] == "":
		return 16
	}
	return 32
}

func (c *Target) measure(v Value) {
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
		c.Longest = max(c.Longest, units)
	case foreign.Binary:
		c.Longest = max(c.Longest, len(v.Text)/2)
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

// chooseType gives the column the backend's nearest type, and says what that loses.
func (c *Target) chooseType(b Backend) (loss string) {
	traits, zoned := b.Traits(), c.Zoned || c.zoned > 0
	switch c.Kind {
	case foreign.Text, foreign.Binary:
		c.SQLType = b.StringType(c)
	case foreign.Integer:
		sized := map[int]string{16: "SMALLINT", 32: "INTEGER", 64: "BIGINT", 128: "DECIMAL(38,0)"}
		c.SQLType = cmp.Or(traits.Integer, sized[c.bits])
	case foreign.Decimal:
		c.SQLType = c.decimalType(traits)
	case foreign.Double:
		if c.SQLType = traits.Double; c.Single {
			c.SQLType = traits.Single
		}
	case foreign.Boolean:
		c.SQLType = traits.Boolean
	case foreign.Date:
		c.SQLType = "DATE"
	case foreign.Time:
		if c.SQLType, c.Zoned = traits.Time, zoned && traits.ZonedTime != ""; c.Zoned {
			c.SQLType = traits.ZonedTime
		}
	case foreign.Timestamp:
		if c.SQLType, c.Zoned = traits.Timestamp, zoned && traits.Zones != NoZones; c.Zoned {
			c.SQLType = traits.ZonedTimestamp
		}
		if traits.Zones == NoZones && c.zoned > 0 || traits.Zones == UTCZones && c.offset > 0 {
			return "its times are stored in UTC, without their zones"
		}
	}
	return ""
}

func (c *Target) decimalType(traits *Traits) string {
	digits, scale := traits.DecimalDigits, traits.DecimalScale
	if c.Precision <= 0 || c.Precision > digits || c.Scale < 0 || c.Scale > min(scale, c.Precision) {
		if traits.AnyDecimal != "" {
			c.Precision, c.Scale = 0, 0
			return traits.AnyDecimal
		}
		c.Precision, c.Scale = digits, max(0, min(c.fraction, scale, digits-c.whole))
	}
	return fmt.Sprintf("DECIMAL(%d,%d)", c.Precision, c.Scale)
}

// FreeType implements Backend.StringType for a backend whose keys can hold strings of any type. It takes the name of
// the type for bytes.
func (c *Target) FreeType(binary string) string {
	const maxDeclared = 10 << 20 // PostgreSQL's limit on a declared length, which is the lowest
	switch {
	case c.Kind != foreign.Text:
		return binary
	case c.Length == 0 || c.Length > maxDeclared:
		return "TEXT"
	}
	return fmt.Sprintf("VARCHAR(%d)", c.Length)
}

// BoundedType implements Backend.StringType for a backend whose keys hold at most room characters. It takes the wanted
// length, or 0 for any, a format for the type with a length, and the type for long values.
func (c *Target) BoundedType(length, room int, bounded, long string) string {
	const (
		usualKeyLength = 255  // for a key that has no length, unless its values need more
		inlineLength   = 1000 // keeps a row with many columns within its limit
	)
	if c.KeyParts > 0 && (length == 0 || length > room/c.KeyParts) {
		length = min(room, max(c.Longest, min(usualKeyLength, room/c.KeyParts)))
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
func (c *Target) fit(traits *Traits, v Value) (Value, error) {
	if v.IsNull() && !c.Nullable {
		return v, errors.New("the column is NOT NULL")
	}
	if c.Verbatim || v.IsNull() {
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
		if traits.NoNUL && strings.Contains(v.Text, "\x00") {
			return v, fmt.Errorf("%s's text cannot hold U+0000", traits.Family)
		}
	case foreign.Integer:
		if _, err := strconv.ParseInt(v.Text, 10, min(c.bits, 64)); err != nil && (c.bits <= 64 || traits.Untyped) {
			return v, errors.New("it is out of range")
		}
	case foreign.Decimal:
		d, _ := parseDecimal(v.Text)
		if c.Precision > 0 && (len(d.whole) > c.Precision-c.Scale || len(d.fraction) > c.Scale) {
			return v, errors.New("it has too many digits")
		}
	case foreign.Double:
		if v.Text == "NaN" && !traits.NaN || strings.HasSuffix(v.Text, "Infinity") && !traits.Infinity {
			return v, errors.New("the database has no such number")
		}
	case foreign.Time, foreign.Timestamp:
		return c.fitZone(traits, v)
	}
	return v, nil
}

func (c *Target) fitZone(traits *Traits, v Value) (Value, error) {
	m, _ := parseMoment(v.Text)
	switch {
	case traits.Untyped:
	case m.zone == "" && (c.Zoned || c.zoned > 0):
		return v, errors.New("it has no time zone, and other values of the column have one")
	case m.zone != "" && c.Kind == foreign.Time && !c.Zoned:
		return v, errors.New("the database has no time of day with a zone")
	case m.zone != "" && c.Kind == foreign.Timestamp && traits.Zones != KeptZones:
		if m = m.inUTC(); !c.Zoned {
			m.zone = ""
		}
	}
	return Value{v.Kind, m.String()}, nil
}
