package sqlprint

import (
	"errors"
	"fmt"
	"hash/fnv"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlshard"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// Sharded returns PostgreSQL's dialect for tables that Citus has spread.
func Sharded(placement func(table string) sqlshard.Placement) *Dialect {
	d := *postgresDialect
	d.backend, d.placement, d.SkipScan = "citus", placement, false
	return &d
}

// printSharded has a fallback with one table in each stage. Whether Citus sees that
// tables lie together depends on what PostgreSQL's planner makes of the parameters.
func (d *Dialect) printSharded(q sqltree.Query) (Statement, error) {
	statement, err := d.printStages(q, d.placement)
	fallback, failure := d.printStages(q, func(table string) sqlshard.Placement { return d.placement(table).Apart() })
	if failure == nil && (fallback.SQL != statement.SQL || len(fallback.Before) != len(statement.Before)) {
		statement.Fallback = &fallback
	}
	return statement, err
}

func (d *Dialect) printStages(q sqltree.Query, placement func(string) sqlshard.Placement) (Statement, error) {
	steps, err := sqlshard.Plan(q, placement)
	if err != nil {
		return Statement{}, fmt.Errorf("%w: %s cannot take %w", ErrTooComplex, d.backend, err)
	}
	var statements []Statement
	var temporary []string
	earlier := fnv.New64a()
	for _, step := range steps {
		statement, failure := d.print(func(p *printer) { p.step(step) })
		statement.Repeats, err = step.Action == sqlshard.ContinueWalk, errors.Join(err, failure)
		if step.Action == sqlshard.Keep || step.Action == sqlshard.StartWalk {
			temporary = append(temporary, sqlshard.Temporary(step.Name))
		}
		// A prepared statement must not meet a temporary table of other types.
		if len(statements) > 0 {
			statement.SQL += fmt.Sprintf("\n-- after %x", earlier.Sum64())
		}
		_, _ = earlier.Write([]byte(statement.SQL))
		statements = append(statements, statement)
	}
	last := statements[len(statements)-1]
	if len(temporary) > 0 {
		// The transaction may have run a statement with the same names.
		last.Before = append([]Statement{{SQL: "DROP TABLE IF EXISTS " + strings.Join(temporary, ", ")}}, statements[:len(statements)-1]...)
	}
	return last, err
}

func (p *printer) step(step sqlshard.Statement) {
	table := sqlshard.Temporary(step.Name)
	switch step.Action {
	case sqlshard.Keep, sqlshard.StartWalk:
		p.write("CREATE TEMPORARY TABLE ", table, " ON COMMIT DROP AS\n")
	case sqlshard.ContinueWalk:
		p.write("INSERT INTO ", table, "\n")
	}
	with := step.With
	if step.Action == sqlshard.StartWalk || step.Action == sqlshard.ContinueWalk {
		with = append(with, sqlshard.Named{Name: "found", Query: step.Query})
	}
	keyword := "WITH "
	for _, named := range with {
		p.write(keyword, named.Name, " AS MATERIALIZED ")
		p.subquery(named.Query)
		keyword, p.named[named.Name] = ",\n", named.Name
	}
	if len(with) > 0 {
		p.line("")
	}
	switch step.Action {
	case sqlshard.StartWalk:
		p.write("SELECT DISTINCT *, 0 AS ", sqlshard.RoundColumn, " FROM found")
	case sqlshard.ContinueWalk:
		columns := step.Query.Columns()
		p.write("SELECT *, (SELECT max(", sqlshard.RoundColumn, ") + 1 FROM ", table, ") FROM (SELECT * FROM found EXCEPT SELECT ")
		p.separated(len(columns), ", ", func(i int) { p.write(columns[i].Name) })
		p.write(" FROM ", table, ") fresh")
	default:
		p.query(step.Query)
	}
}

// Sharded returns the dialect for tables that a cluster has spread over its workers.
func (*Dialect) Sharded(placement func(table string) sqltree.Placement) *Dialect {
	return Sharded(placement)
}
