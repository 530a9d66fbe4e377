package postgres

import (
	"context"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
)

type rebuilder struct{ rebuild.Standard }

func (Dialect) Rebuild() rebuild.Backend  { return rebuilder{} }
func (rebuilder) Traits() *rebuild.Traits { return traits }

var traits = &rebuild.Traits{
	Family: "PostgreSQL", NaN: true, Infinity: true, NoNUL: true, CutsNames: true,
	AnyDecimal: "NUMERIC", DecimalDigits: 1000, DecimalScale: 1000,
	Double: "double precision", Single: "real", Boolean: "boolean",
	Time: "time", ZonedTime: "time with time zone",
	Timestamp: "timestamp", ZonedTimestamp: "timestamp with time zone", Zones: rebuild.UTCZones,
	KeyEnds: rebuild.SameKinds, Failures: rebuild.NeedSavepoint,
	// Only a collation can find such text equal to other text, and PostgreSQL's collations are not archived.
	NeedsCollation: func(declared string) bool {
		return declared == "text" || strings.HasPrefix(declared, "character varying")
	},
}

func (rebuilder) Exactly(c *rebuild.Column, column string) string {
	if c.Kind == foreign.Binary {
		return "encode(" + column + ", 'hex')"
	}
	return "CASE WHEN " + column + "::text IS NOT NULL THEN format('%s', " + column + ") END" // a cast drops padding
}

const typeName = `([a-z_][a-z0-9_]*|"([^"\x00]|"")+")`

var knownType = regexp.MustCompile(`^(` + typeName + `(\.` + typeName + `)?|(character|bit) varying|double precision|` +
	`interval (year|month|day|hour|minute|second|year to month|day to hour|` +
	`(day|hour) to minute|(day|hour|minute) to second))` +
	`(\(\d+(,-?\d+)?\))?(\[\])*$|^time(stamp)?(\(\d\))? with(out)? time zone(\[\])*$`)

func (rebuilder) DeclaredType(ctx context.Context, tx *dialect.Tx, c *rebuild.Target) (_ string, ok bool, err error) {
	if knownType.MatchString(c.Declared) {
		err = tx.Conn().QueryRowContext(ctx, "SELECT to_regtype($1) IS NOT NULL", c.Declared).Scan(&ok)
	}
	return c.Declared, ok, err
}

func (rebuilder) StringType(c *rebuild.Target) string                       { return c.FreeType("bytea") }
func (rebuilder) Parameter(_ *rebuild.Target, v rebuild.Value) (any, error) { return v.Text, nil }
