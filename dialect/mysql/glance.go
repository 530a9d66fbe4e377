package mysql

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// The driver cannot pipeline prepared statements, so a glance is one statement: a union with a branch for each probe.
// Its first column has the probe's number, and each probe has columns of its own, so that no types are mixed.

// maxPrepared bounds the statements that glances keep on one connection. The server limits those of all its clients
// together, by default to 16382.
const maxPrepared = 32

var _ dialect.Glancer = Dialect{}

// Glance implements dialect.Glancer.
func (Dialect) Glance(ctx context.Context, conn *sql.Conn, g *dialect.Glance) error {
	return conn.Raw(func(c any) error { return c.(*connection).glance(ctx, g) })
}

func (c *connection) glance(ctx context.Context, g *dialect.Glance) error {
	statement, offsets := unite(g)
	probes := append(slices.Clip(g.Checks), &g.Query)
	var args []driver.NamedValue
	for _, probe := range probes {
		for _, value := range probe.Args {
			args = append(args, driver.NamedValue{Ordinal: len(args) + 1, Value: value})
			if err := c.CheckNamedValue(&args[len(args)-1]); err != nil {
				return err
			}
		}
	}
	rows, err := c.query(ctx, func(r *result) (driver.Rows, error) {
		key := statementKey{statement, g.Assumed}
		prepared, err := c.keptStatement(key)
		if err != nil {
			return nil, err
		}
		rows, err := prepared.(driver.StmtQueryContext).QueryContext(context.Background(), args)
		if err != nil || !c.server.runsAgain(g.Query.SQL) {
			delete(c.kept, key)
			r.prepared = prepared // It is closed with the result.
		}
		return rows, err
	})
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	cells := make([]driver.Value, len(rows.Columns()))
	for {
		if err := rows.Next(cells); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		number, _ := cells[0].(int64)
		row := make([]any, probes[number].Columns)
		for i := range row {
			row[i] = cells[offsets[number]+i]
			if text, ok := row[i].([]byte); ok {
				row[i] = string(text)
			}
		}
		if err := g.Keep(probes[number], row); err != nil {
			return err
		}
	}
}

// unite returns the statement of a glance, and the first column of each check and of the query. The query is not made a
// subquery, which would lose its order. The servers send the rows of each branch as that gives them.
func unite(g *dialect.Glance) (statement string, offsets []int) {
	var out strings.Builder
	nulls := func(count int) string { return strings.Repeat(", NULL", count) }
	width := 0
	for _, check := range g.Checks {
		width += check.Columns
	}
	before := 0
	for number, check := range g.Checks {
		after := width - before - check.Columns + g.Query.Columns
		out.WriteString("SELECT " + strconv.Itoa(number) + nulls(before) + ", c.*" + nulls(after) + " FROM (")
		out.WriteString(check.SQL)
		out.WriteString(") c\nUNION ALL ")
		offsets, before = append(offsets, 1+before), before+check.Columns
	}
	start := "SELECT "
	if strings.HasPrefix(g.Query.SQL, "SELECT DISTINCT ") {
		start += "DISTINCT "
	}
	out.WriteString("(" + start + strconv.Itoa(len(g.Checks)) + nulls(width) + ", ")
	out.WriteString(g.Query.SQL[len(start):])
	out.WriteString(")")
	return out.String(), append(offsets, 1+width)
}

// runsAgain reports whether a prepared query may be run a second time. MariaDB rewrites its subqueries in FROM for the
// first run, and where there are many it may then fail to find their columns.
func (d Dialect) runsAgain(query string) bool {
	const fewSubqueries = 4
	return !d.maria || strings.Count(query, "FROM (")+strings.Count(query, "JOIN (") <= fewSubqueries
}

type statementKey struct{ text, assumed string }

// keptStatement prepares a statement, unless the connection has done so before.
func (c *connection) keptStatement(key statementKey) (driver.Stmt, error) {
	if prepared, known := c.kept[key]; known {
		return prepared, nil
	}
	if c.kept == nil || len(c.kept) >= maxPrepared {
		for _, prepared := range c.kept {
			_ = prepared.Close() // A broken connection shows in the next statement.
		}
		c.kept = map[statementKey]driver.Stmt{}
	}
	prepared, err := c.Prepare(key.text)
	if err == nil {
		c.kept[key] = prepared
	}
	return prepared, err
}
