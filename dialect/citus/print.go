package citus

import (
	"errors"
	"fmt"
	"hash/fnv"
	"strings"

	"github.com/relrdf/relrdf/dialect/citus/internal/sqlshard"
	"github.com/relrdf/relrdf/dialect/postgres"
	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
)

// printer is PostgreSQL's, until it is told how the tables are placed.
var printer = func() *sqlprint.Dialect {
	plain := *postgres.Dialect{}.Printer()
	plain.Shard = func(placement placements) *sqlprint.Dialect {
		sharded := plain
		sharded.Backend, sharded.SkipScan = "citus", false
		sharded.PrintStages = func(d *sqlprint.Dialect, q sqltree.Query) (sqlprint.Statement, error) {
			return printSharded(d, q, placement)
		}
		return &sharded
	}
	return &plain
}()

type placements = func(table string) sqltree.Placement

// printSharded has a fallback with one table in each stage. Whether Citus sees that
// tables lie together depends on what PostgreSQL's planner makes of the parameters.
func printSharded(d *sqlprint.Dialect, q sqltree.Query, placement placements) (sqlprint.Statement, error) {
	statement, err := printStages(d, q, placement)
	fallback, failure := printStages(d, q, func(table string) sqltree.Placement { return placement(table).Apart() })
	if failure == nil && (fallback.SQL != statement.SQL || len(fallback.Before) != len(statement.Before)) {
		statement.Fallback = &fallback
	}
	return statement, err
}

func printStages(d *sqlprint.Dialect, q sqltree.Query, placement placements) (sqlprint.Statement, error) {
	steps, err := sqlshard.Plan(q, placement)
	if err != nil {
		return sqlprint.Statement{}, fmt.Errorf("%w: %s cannot take %w", sqlprint.ErrTooComplex, d.Backend, err)
	}
	var statements []sqlprint.Statement
	var temporary []string
	earlier := fnv.New64a()
	for _, step := range steps {
		statement, failure := d.Render(func(p *sqlprint.Printer) { printStep(p, step) })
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
		drop := sqlprint.Statement{SQL: "DROP TABLE IF EXISTS " + strings.Join(temporary, ", ")}
		last.Before = append([]sqlprint.Statement{drop}, statements[:len(statements)-1]...)
	}
	return last, err
}

func printStep(p *sqlprint.Printer, step sqlshard.Statement) {
	table := sqlshard.Temporary(step.Name)
	switch step.Action {
	case sqlshard.Keep, sqlshard.StartWalk:
		p.Write("CREATE TEMPORARY TABLE ", table, " ON COMMIT DROP AS\n")
	case sqlshard.ContinueWalk:
		p.Write("INSERT INTO ", table, "\n")
	}
	with := step.With
	if step.Action == sqlshard.StartWalk || step.Action == sqlshard.ContinueWalk {
		with = append(with, sqlshard.Named{Name: "found", Query: step.Query})
	}
	keyword := "WITH "
	for _, named := range with {
		p.Write(keyword, named.Name, " AS MATERIALIZED ")
		p.Subquery(named.Query)
		keyword, p.Named[named.Name] = ",\n", named.Name
	}
	if len(with) > 0 {
		p.Line("")
	}
	switch step.Action {
	case sqlshard.StartWalk:
		p.Write("SELECT DISTINCT *, 0 AS ", sqlshard.RoundColumn, " FROM found")
	case sqlshard.ContinueWalk:
		columns := step.Query.Columns()
		p.Write("SELECT *, (SELECT max(", sqlshard.RoundColumn, ") + 1 FROM ", table, ")")
		p.Write(" FROM (SELECT * FROM found EXCEPT SELECT ")
		p.Separated(len(columns), ", ", func(i int) { p.Write(columns[i].Name) })
		p.Write(" FROM ", table, ") fresh")
	default:
		p.Query(step.Query)
	}
}
