package rebuild

import (
	"context"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

const (
	typeSize     = `(\(\d+(, ?-?\d+)?\))?`
	postgresName = `([a-z_][a-z0-9_]*|"([^"\x00]|"")+")`
	mysqlMember  = `'([^'\\\x00]|'')*'`
)

// A declared type comes from a file, so it reaches SQL only in one of these forms.
var (
	sqliteType = regexp.MustCompile(`(?i)^((tiny|small|medium|big)?int|integer|n?(var)?char|text|clob|blob|real|double( precision)?|float|` +
		`numeric|decimal|boolean|date|time|datetime|timestamp)` + typeSize + `$`)
	postgresType = regexp.MustCompile(`^(` + postgresName + `(\.` + postgresName + `)?|(character|bit) varying|double precision|` +
		`interval (year|month|day|hour|minute|second|year to month|day to hour|(day|hour) to minute|(day|hour|minute) to second))` +
		`(\(\d+(,-?\d+)?\))?(\[\])*$|^time(stamp)?(\(\d\))? with(out)? time zone(\[\])*$`)
	mysqlType = regexp.MustCompile(`(?i)^((tiny|small|medium|big)?int|decimal|float|double|bit|date|time|datetime|timestamp|year|(var)?(char|binary)|` +
		`(tiny|medium|long)?(text|blob)|json|uuid|inet[46]|geometry|(multi)?(point|linestring|polygon)|geom(etry)?collection)` + typeSize +
		`( unsigned)?( zerofill)?$|^(enum|set)\(` + mysqlMember + `(,` + mysqlMember + `)*\)$`)
	sqlserverType = regexp.MustCompile(`(?i)^((tiny|small|big)?int|bit|decimal|numeric|(small)?money|float|real|date|time|(small)?datetime|datetime2|` +
		`datetimeoffset|n?(var)?char|n?text|(var)?binary|image|uniqueidentifier|xml|hierarchyid)(` + typeSize + `|\(max\))$`)
	collationName = regexp.MustCompile(`^\w+$`)
	mysqlLongType = regexp.MustCompile(`(?i)^\w*(text|blob)`)
)

// declaredType returns SQL for a column's own type on its own kind of backend, if
// the target has that type.
func declaredType(ctx context.Context, tx *dialect.Tx, c *column, sameServer bool) (sql string, ok bool, err error) {
	d := tx.Dialect()
	sql = c.Declared
	switch d.Name() {
	case sqlite:
		// Any name is a type there, and it is kept without its quotes.
		if sql != "" && !sqliteType.MatchString(sql) {
			sql = d.Quote(sql)
		}
		return sql, !strings.Contains(sql, "\x00"), nil
	case postgres:
		if postgresType.MatchString(sql) {
			err = tx.Conn().QueryRowContext(ctx, "SELECT to_regtype($1) IS NOT NULL", sql).Scan(&ok)
		}
		return sql, ok, err
	case sqlserver:
		ok = sqlserverType.MatchString(sql)
	default:
		// A key on a long column was one on its start.
		ok = mysqlType.MatchString(sql) && (c.keyParts == 0 || !mysqlLongType.MatchString(sql))
	}
	if sameServer && collationName.MatchString(c.Collation) {
		sql += " COLLATE " + c.Collation
	}
	return sql, ok, nil
}
