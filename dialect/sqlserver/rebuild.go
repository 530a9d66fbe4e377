package sqlserver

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
	Family: "SQL Server", Collations: true, SpellsNull: true, NullsEqual: true,
	DecimalDigits: 38, DecimalScale: 38, Double: "float", Single: "real", Boolean: "bit",
	Time: "time", Timestamp: "datetime2", ZonedTimestamp: "datetimeoffset",
	KeyEnds: rebuild.SameTypes, Failures: rebuild.MayEnd,
}

func (rebuilder) Collations(table *foreign.Table) (string, []any) {
	if strings.HasPrefix(table.Relation.SQL, "(") {
		return "", nil
	}
	return `SELECT name, collation_name FROM sys.columns
		WHERE collation_name IS NOT NULL AND object_id = OBJECT_ID(@p1)`, []any{table.Relation.SQL}
}

func (rebuilder) Exactly(c *rebuild.Column, column string) string {
	if c.Kind == foreign.Text {
		return "CAST(" + column + " AS nvarchar(max))"
	}
	return column
}

func (rebuilder) MayMisfit(*rebuild.Column) bool { return false }

var knownType = regexp.MustCompile(`(?i)^((tiny|small|big)?int|bit|decimal|numeric|(small)?money|float|real|` +
	`date|time|(small)?datetime|datetime2|datetimeoffset|n?(var)?char|n?text|(var)?binary|image|` +
	`uniqueidentifier|xml|hierarchyid)(` + rebuild.TypeSize + `|\(max\))$`)

func (rebuilder) DeclaredType(_ context.Context, _ *dialect.Tx, c *rebuild.Target) (string, bool, error) {
	return c.Declared, knownType.MatchString(c.Declared), nil
}

func (rebuilder) StringType(c *rebuild.Target) string {
	const keyLength = 440
	length := c.Length
	if c.Kind != foreign.Text {
		return c.BoundedType(length, keyLength, "VARBINARY(%d)", "varbinary(max)")
	} else if length > 0 {
		length = max(length, c.Longest) // here a length counts UTF-16 units
	}
	return c.BoundedType(length, keyLength, "nvarchar(%d)"+collate, "nvarchar(max)"+collate)
}

func (r rebuilder) Parameter(c *rebuild.Target, v rebuild.Value) (any, error) {
	if v.Kind == foreign.Timestamp {
		return strings.Replace(v.Text, " ", "T", 1), nil // only this spelling does not depend on DATEFORMAT
	}
	return r.Standard.Parameter(c, v)
}

func (rebuilder) Place(c *rebuild.Target, value any, bind func(any) string) string {
	place := "NULL" // as a parameter it would be text, which a binary column refuses
	if value != nil {
		place = bind(value)
	}
	name, _, _ := strings.Cut(c.SQLType, " COLLATE ")
	if c.Kind == foreign.Binary || strings.Contains(strings.ToLower(name), "char") {
		return place
	}
	// Without a cast, the values of all rows would first be given one type, which may not be the column's.
	return "CAST(" + place + " AS " + name + ")"
}
