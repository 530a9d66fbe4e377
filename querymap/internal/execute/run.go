// Package execute runs a plan and streams its solutions. Package querymap describes the stages and the
// vocabulary.
//
// A [Compiler] turns a plan into an [Operator], and a [Run] executes it. Nearly always, the whole plan becomes
// one SQL statement. If SQL cannot compute it exactly, the largest subtrees that SQL can compute become
// statements, and the operators above them, the residual, run in Go.
//
// To join rows that Go has computed with a table, the rows are sent back to the database in batches. Sorting
// spills to disk. Grouping and DISTINCT keep an entry in memory for each result, up to a limit.
package execute

import (
	"context"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/size"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Emit receives a row, which is valid only during the call. It must not use the database, because the statement
// that produced the row may still be open.
type Emit func(row []rdf.Term) error

// Operator gives the solutions of a part of a plan.
type Operator struct {
	// Vars names the columns of its rows.
	Vars []sparql.Var
	run  func(*Run, Emit) error
}

// Run holds the state of one execution. Operators keep no state themselves, so they can be reused.
type Run struct {
	Context context.Context
	Tx      *dialect.Tx
	Remote  remote.Policy
	// Memory limits the bytes that the run keeps in memory, both in Go and in an embedded database.
	Memory int
	// OneStatement is set if the transaction runs nothing after its one statement.
	OneStatement bool
	// Arguments has the values for the parameters of a plan that several queries share.
	Arguments []any
	// Glanced, if set, has the rows of the plan's one statement, which is then not run.
	Glanced *dialect.Probe
	// Trace, if set, is called after each statement has run.
	Trace func(statement *sqlprint.Statement, rows int64, took time.Duration)

	env     eval.Env
	memory  *quota.Account
	answers map[serviceCall]*spool.Spool
}

// Each runs an operator, and calls emit with each of its rows.
func (r *Run) Each(op *Operator, emit Emit) error {
	defer func() {
		for _, answer := range r.answers {
			answer.Close()
		}
		r.answers = nil
	}()
	if r.memory == nil {
		r.memory = quota.NewMemory(int64(r.Memory))
		r.env.Memory = r.memory
	}
	return op.run(r, emit)
}

// newSpool returns a spool whose file counts against the request's limit on temporary files.
func (r *Run) newSpool() spool.Spool { return spool.Spool{Account: quota.TempOf(r.Context)} }

// holding charges the memory that one operator keeps to the run's limit.
type holding struct {
	run  *Run
	what string
	size int
}

func (h *holding) add(bytes int) error {
	if h.run.memory.Take(int64(bytes)) != nil {
		return h.overLimit()
	}
	h.size += bytes
	return nil
}

func (h *holding) overLimit() error {
	limit := size.Format(h.run.memory.Limit())
	return fmt.Errorf("%w: %s passed the limit of %s (--max-memory)", fault.ErrMemory, h.what, limit)
}

func (h *holding) release() {
	h.run.memory.Give(int64(h.size))
	h.size = 0
}

// positions returns the index of each wanted variable in vars, or -1.
func positions(wanted, vars []sparql.Var) []int {
	index := make(map[sparql.Var]int, len(vars))
	for i, v := range vars {
		index[v] = i + 1
	}
	at := make([]int, len(wanted))
	for i, v := range wanted {
		at[i] = index[v] - 1
	}
	return at
}

// pick appends the terms at some positions of a row.
func pick(into, row []rdf.Term, at []int) []rdf.Term {
	for _, i := range at {
		if i < 0 {
			into = append(into, rdf.Term{})
		} else {
			into = append(into, row[i])
		}
	}
	return into
}

func keyOf(row []rdf.Term) string { return string(spool.AppendRow(nil, row)) }
