package mysql

import (
	"context"
	"regexp"
	"strconv"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
)

type rebuilder struct {
	rebuild.Standard
	traits rebuild.Traits
}

func (r *rebuilder) Traits() *rebuild.Traits { return &r.traits }

func (d Dialect) Rebuild() rebuild.Backend {
	if d.maria {
		return mariadbRebuilder
	}
	return mysqlRebuilder
}

var mysqlRebuilder, mariadbRebuilder = newRebuilder(Dialect{}), newRebuilder(Dialect{maria: true})

func newRebuilder(server Dialect) *rebuilder {
	return &rebuilder{traits: rebuild.Traits{
		Family: "MySQL", Collations: true, SpellsNull: true, NamesForeignKeys: true, KeyEnds: rebuild.SameNumbers,
		DecimalDigits: 65, DecimalScale: 30, Double: "DOUBLE", Single: "FLOAT", Boolean: "BOOLEAN",
		Time: "TIME(6)", Timestamp: "DATETIME(6)", Zones: rebuild.NoZones,
		TableOptions: server.tableOptions(""),
		IgnoreKeys:   "SET foreign_key_checks = 0",
		RowKey:       rowKey,
		RequiresKey: `SHOW VARIABLES WHERE value = 'ON'
			AND variable_name IN ('sql_require_primary_key', 'innodb_force_primary_key')`,
	}}
}

func (*rebuilder) Collations(table *foreign.Table) (string, []any) {
	return `SELECT column_name, collation_name FROM information_schema.columns WHERE collation_name IS NOT NULL
		AND table_schema = COALESCE(NULLIF(?, ''), DATABASE())
		AND table_name = ? AND CAST(table_name AS BINARY) = CAST(? AS BINARY)`,
		[]any{table.Schema, table.Name, table.Name}
}

func (*rebuilder) Exactly(c *rebuild.Column, column string) string {
	switch c.Kind {
	case foreign.Text, foreign.Binary, foreign.Double:
		return column
	case foreign.Integer, foreign.Boolean:
		return "CAST(" + column + " + 0 AS CHAR)" // BIT is a number only in a sum
	}
	return "CAST(" + column + " AS CHAR)"
}

const enumMember = `'([^'\\\x00]|'')*'`

var (
	knownType = regexp.MustCompile(`(?i)^((tiny|small|medium|big)?int|decimal|float|double|bit|` +
		`date|time|datetime|timestamp|year|(var)?(char|binary)|(tiny|medium|long)?(text|blob)|json|uuid|inet[46]|` +
		`geometry|(multi)?(point|linestring|polygon)|geom(etry)?collection)` + rebuild.TypeSize +
		`( unsigned)?( zerofill)?$|^(enum|set)\(` + enumMember + `(,` + enumMember + `)*\)$`)
	longType = regexp.MustCompile(`(?i)^\w*(text|blob)`)
)

// DeclaredType does not keep a long type in a key, since that key covered only the start of the values.
func (*rebuilder) DeclaredType(_ context.Context, _ *dialect.Tx, c *rebuild.Target) (string, bool, error) {
	return c.Declared, knownType.MatchString(c.Declared) && (c.KeyParts == 0 || !longType.MatchString(c.Declared)), nil
}

func (*rebuilder) StringType(c *rebuild.Target) string {
	const keyLength = 750
	if c.Kind == foreign.Text {
		return c.BoundedType(c.Length, keyLength, "VARCHAR(%d)", "LONGTEXT")
	}
	return c.BoundedType(c.Length, keyLength, "VARBINARY(%d)", "LONGBLOB")
}

func (r *rebuilder) Parameter(c *rebuild.Target, v rebuild.Value) (any, error) {
	value, err := r.Standard.Parameter(c, v)
	if _, isText := value.(string); isText && v.Kind == foreign.Integer && c.Verbatim {
		return strconv.ParseUint(v.Text, 10, 64) // BIT would take text for its bytes
	}
	return value, err
}
