package feed

import (
	"errors"
	"fmt"
	"io"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// transaction is one block of a patch, with the headers before it. It is read whole before the store is locked, so
// that a slow sender never holds the lock.
type transaction struct {
	// place is that of its first row.
	place *rdf.SyntaxError
	// id and previous are zero unless it comes from a change log of ours.
	id, previous id
	reset        bool
	// created and dropped have a row for each graph. Changes has the operation and four terms in each row.
	created, dropped, changes spool.Spool
}

func (t *transaction) close() {
	t.created.Close()
	t.dropped.Close()
	t.changes.Close()
}

// describe starts a message with the transaction's place.
func (t *transaction) describe(message string) string {
	placed := *t.place
	placed.Cause = message
	return placed.Error()
}

// transactionReader divides a patch into transactions. Rows outside TX and TC are a transaction too, which ends at the
// next header, the next TX or the end of the patch.
type transactionReader struct {
	rows *rdf.PatchReader
	// take gets each complete transaction, and must close it.
	take func(*transaction)

	// current is nil between transactions. Begun is the line of its TX or 0, and changed is set once it has a change.
	current *transaction
	begun   int
	changed bool
}

func (r *transactionReader) readAll() error {
	defer r.discard()
	for {
		row, err := r.rows.Read()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is input that was cut short
			return r.end()
		} else if _, isSyntax := errors.AsType[*rdf.SyntaxError](err); isSyntax {
			return fault.Invalid(err)
		} else if err == nil {
			err = r.add(row)
		}
		if err != nil {
			return err
		}
	}
}

func (r *transactionReader) faultf(format string, args ...any) error {
	return fault.Invalid(r.rows.Fault(fmt.Sprintf(format, args...)))
}

func (r *transactionReader) end() error {
	switch {
	case r.begun != 0:
		return r.faultf("the patch ends before the TC of the transaction from line %d, which was not applied", r.begun)
	case r.changed:
		r.complete()
	case r.current != nil && (r.current.reset || !r.current.id.isZero()):
		return r.faultf("the patch ends after the headers of a transaction")
	}
	return nil
}

func (r *transactionReader) add(row rdf.PatchRow) error {
	opens := row.Operation == rdf.PatchHeader || row.Operation == rdf.PatchBegin
	if opens && r.changed && r.begun == 0 {
		r.complete()
	}
	if r.current == nil {
		r.current = &transaction{place: r.rows.Fault("")}
	}
	switch row.Operation {
	case rdf.PatchHeader:
		return r.header(row.Name, row.Value)
	case rdf.PatchBegin:
		if r.begun != 0 {
			return r.faultf("TX comes before the TC of the transaction from line %d, which was not applied", r.begun)
		}
		r.begun = r.rows.Fault("").Line
		return nil
	case rdf.PatchCommit, rdf.PatchAbort:
		if r.begun == 0 {
			return r.faultf("%s has no TX before it, so the start of the patch may be missing", row.Operation)
		} else if row.Operation == rdf.PatchAbort {
			r.discard()
		} else {
			r.complete()
		}
		return nil
	case rdf.PatchAddPrefix, rdf.PatchDeletePrefix:
		row.Quad = rdf.Quad{Subject: rdf.NewString(row.Name), Object: row.Value}
	}
	r.changed = true
	q := row.Quad
	return r.current.changes.Add([]rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph, {Value: string(row.Operation)}})
}

// header ignores the keys that it does not know.
func (r *transactionReader) header(key string, value rdf.Term) error {
	switch key {
	case idHeader:
		if !r.current.id.isZero() {
			return r.faultf("a header starts another transaction, and the one before it is incomplete")
		}
		r.current.id, _ = parseID(value.Value)
	case previousHeader:
		r.current.previous, _ = parseID(value.Value)
	case resetHeader:
		r.current.reset = value.Value == "true"
	case createdHeader, droppedHeader:
		if value.Kind == rdf.Literal {
			return r.faultf("the header %s needs the name of a graph", key)
		} else if key == createdHeader {
			return r.current.created.Add([]rdf.Term{value})
		}
		return r.current.dropped.Add([]rdf.Term{value})
	}
	return nil
}

func (r *transactionReader) complete() {
	r.take(r.current)
	r.current, r.begun, r.changed = nil, 0, false
}

func (r *transactionReader) discard() {
	if r.current != nil {
		r.current.close()
	}
	r.current, r.begun, r.changed = nil, 0, false
}
