package sqlite

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
)

type rebuilder struct{ rebuild.Standard }

func (Dialect) Rebuild() rebuild.Backend  { return rebuilder{} }
func (rebuilder) Traits() *rebuild.Traits { return traits }

var traits = &rebuild.Traits{
	Family: "SQLite", Untyped: true, Infinity: true, KeyEnds: rebuild.AnyEnds,
	Integer: "INTEGER", AnyDecimal: "NUMERIC", DecimalDigits: 1000, DecimalScale: 1000,
	Double: "DOUBLE", Single: "REAL", Boolean: "BOOLEAN",
	Time: "TIME", Timestamp: "DATETIME", ZonedTimestamp: "DATETIME",
}

// Exactly hides the declared type, by which the driver would parse dates.
func (rebuilder) Exactly(_ *rebuild.Column, column string) string { return "+" + column }

func (rebuilder) Value(_ *rebuild.Column, cell any) rebuild.Value {
	switch cell := cell.(type) {
	case int64:
		return rebuild.Value{Kind: foreign.Integer, Text: strconv.FormatInt(cell, 10)}
	case float64:
		return rebuild.Value{Kind: foreign.Double, Text: rebuild.FormatFloat(cell, 64)}
	case string:
		return rebuild.Value{Kind: foreign.Text, Text: cell}
	case []byte:
		return rebuild.Value{Kind: foreign.Binary, Text: fmt.Sprintf("%X", cell)}
	}
	return rebuild.Value{}
}

// Natural gives one of SQLite's four storage classes.
func (r rebuilder) Natural(c *rebuild.Column, lexical string) rebuild.Value {
	v := r.Standard.Natural(c, lexical)
	switch c.Kind {
	case foreign.Decimal:
		if whole, ok := rebuild.WholeNumber(lexical); ok {
			return whole
		}
		return r.Standard.Natural(&rebuild.Column{Kind: foreign.Double}, lexical)
	case foreign.Boolean:
		v.Kind, v.Text = foreign.Integer, rebuild.Bit(v.Text)
	case foreign.Date, foreign.Time, foreign.Timestamp:
		v.Kind = foreign.Text
	}
	return v
}

func (rebuilder) MayMisfit(*rebuild.Column) bool { return true }

// Misfits finds a value of another type than its column's, and text that is not UTF-8.
func (rebuilder) Misfits(c *rebuild.Column, v rebuild.Value) bool {
	if c.Kind == foreign.Integer || c.Kind == foreign.Binary {
		return !v.IsNull() && v.Kind != c.Kind
	}
	return v.Kind == foreign.Binary && c.Declared != "" || !utf8.ValidString(v.Text)
}

var knownType = regexp.MustCompile(`(?i)^((tiny|small|medium|big)?int|integer|n?(var)?char|text|clob|blob|real|` +
	`double( precision)?|float|numeric|decimal|boolean|date|time|datetime|timestamp)` + rebuild.TypeSize + `$`)

// DeclaredType quotes a type that it does not know. Any name is a type in SQLite, and is kept without its quotes.
func (rebuilder) DeclaredType(_ context.Context, tx *dialect.Tx, c *rebuild.Target) (string, bool, error) {
	declared := c.Declared
	if declared != "" && !knownType.MatchString(declared) {
		declared = tx.Dialect().Quote(declared)
	}
	return declared, !strings.Contains(declared, "\x00"), nil
}

func (rebuilder) StringType(c *rebuild.Target) string { return c.FreeType("BLOB") }

func (r rebuilder) Parameter(c *rebuild.Target, v rebuild.Value) (any, error) {
	switch v.Kind {
	case foreign.Integer, foreign.Decimal, foreign.Double:
		if n, err := strconv.ParseInt(v.Text, 10, 64); err == nil && v.Kind != foreign.Double {
			return n, nil
		}
		return strconv.ParseFloat(v.Text, 64)
	}
	return r.Standard.Parameter(c, v)
}

// Place gives the parameter no number, since SQLite takes quadratic time for numbered ones.
func (rebuilder) Place(_ *rebuild.Target, value any, bind func(any) string) string {
	bind(value)
	return "?"
}
