package rdf4j

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"iter"
	"net/url"
	"strconv"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/engine/export"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/size"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/results"
)

// Window cuts an answer down, after the query's own modifiers. The zero Window leaves it whole.
type Window struct {
	Distinct bool
	// Offset and Limit count rows or triples. A Limit of 0 is none.
	Offset, Limit uint64
}

// WindowOf reads the parameters offset and limit.
func WindowOf(parameters url.Values) (w Window, err error) {
	for name, number := range map[string]*uint64{"offset": &w.Offset, "limit": &w.Limit} {
		if *number, err = strconv.ParseUint(cmp.Or(parameters.Get(name), "0"), 10, 64); err != nil {
			return w, fault.Invalidf("the parameter %s must be a whole number without a sign", name)
		}
	}
	return w, nil
}

// Write is [relrdf.Result.Write] for the part of an answer that is in the window. Memory is as in the query's options.
func (w Window) Write(out io.Writer, result *relrdf.Result, format string, memory int64) error {
	switch {
	case w == Window{}, result.Form() == relrdf.Ask:
		return result.Write(out, format)
	case result.Form() != relrdf.Select: // Its triples are distinct already.
		return writeWindow(w, result.Triples(), export.NewWriter(out, rdf.Format(format), nil))
	}
	rows := result.Rows()
	if w.Distinct {
		rows = distinct(rows, cmp.Or(memory, quota.DefaultMemory))
	}
	return writeWindow(w, rows, results.NewWriter(out, results.Format(format), result.Vars(), results.Options{}))
}

type writerOf[T any] interface {
	Write(T) error
	Close() error
}

// writeWindow stops the query at the end of the window.
func writeWindow[T any](w Window, items iter.Seq2[T, error], writer writerOf[T]) error {
	var count uint64
	for item, err := range items {
		if err != nil {
			return err
		} else if count++; count <= w.Offset {
			continue
		} else if err := writer.Write(item); err != nil {
			return err
		} else if count-w.Offset == w.Limit {
			break
		}
	}
	return writer.Close()
}

// distinct yields the first of each set of equal rows, so it keeps their order.
func distinct(rows iter.Seq2[[]rdf.Term, error], memory int64) iter.Seq2[[]rdf.Term, error] {
	const rowCost = 2 * sha256.Size
	return func(yield func([]rdf.Term, error) bool) {
		seen := map[[sha256.Size]byte]bool{}
		var encoded []byte
		for row, err := range rows {
			encoded = spool.AppendRow(encoded[:0], row)
			digest := sha256.Sum256(encoded)
			if err == nil && seen[digest] {
				continue
			} else if seen[digest] = true; int64(len(seen))*rowCost > memory {
				err = fmt.Errorf("%w: the parameter distinct needs more than %s; write DISTINCT in the query",
					relrdf.ErrLimit, size.Format(memory))
			}
			if !yield(row, err) || err != nil {
				return
			}
		}
	}
}
