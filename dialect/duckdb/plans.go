package duckdb

import (
	"sync/atomic"

	bindings "github.com/duckdb/duckdb-go-bindings"
)

const (
	maxPlans     = 128
	maxPlanBytes = 64 << 10
)

// commits counts a file's writes as they start and finish to commit.
type commits struct {
	started, finished atomic.Int64
	committing        func()
}

// settled returns a number for the file's state, or false while that is changing.
func (c *commits) settled() (state int64, ok bool) {
	state = c.finished.Load()
	return state, c.started.Load() == state
}

// plans keeps a connection's prepared queries, since planning takes as long as most
// of them run. A plan relies on the ranges of the values that its tables had, so it
// serves only transactions that see the very same state.
type plans struct {
	commits *commits
	kept    map[string]bindings.PreparedStatement
	// state is the one that the kept plans are for, and usable is set while the
	// connection is in a transaction that sees it.
	state  int64
	usable bool
	// inTransaction and wrote say what the next statement commits.
	inTransaction, wrote bool
}

// prepare returns a statement, and whether it is kept and must not be destroyed.
func (p *plans) prepare(
	conn bindings.Connection, query string,
) (statement bindings.PreparedStatement, kept bool, err error) {
	if statement, kept = p.kept[query]; kept && p.usable {
		return statement, true, nil
	}
	statement = bindings.PreparedStatement{}
	if bindings.Prepare(conn, query, &statement) == bindings.StateError {
		return statement, false, newError(bindings.PrepareError(statement))
	}
	isQuery := bindings.PreparedStatementType(statement) == bindings.StatementTypeSelect
	if !p.usable || len(query) > maxPlanBytes || !isQuery {
		return statement, false, nil
	}
	if len(p.kept) == maxPlans {
		p.forget()
	}
	p.kept[query] = statement
	return statement, true, nil
}

func (p *plans) forget() {
	for _, statement := range p.kept {
		bindings.DestroyPrepare(&statement)
	}
	clear(p.kept)
}

// noteWrite comes before a change.
func (p *plans) noteWrite() { p.wrote, p.usable = true, false }

// around runs a statement, and follows what it does to the transaction.
func (p *plans) around(statement bindings.PreparedStatement, query string, run func() error) error {
	kind := bindings.PreparedStatementType(statement)
	if kind != bindings.StatementTypeSelect && kind != bindings.StatementTypeTransaction {
		p.noteWrite()
	}
	before, settled := p.commits.settled()
	ends := kind == bindings.StatementTypeTransaction && query != "BEGIN"
	if p.wrote && (ends || !p.inTransaction) {
		p.commits.committing()
		p.commits.started.Add(1)
		defer p.commits.finished.Add(1)
		p.wrote = false
	}
	err := run()
	if kind == bindings.StatementTypeTransaction {
		p.inTransaction = !ends
		p.usable = !ends && err == nil && settled && p.commits.started.Load() == before
		if p.usable && p.state != before {
			p.forget()
			p.state = before
		}
	}
	return err
}
