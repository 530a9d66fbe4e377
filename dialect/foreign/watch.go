package foreign

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/relrdf/relrdf/dialect"
)

// Watch notices changes to the definitions of some tables. It is safe for concurrent use.
type Watch struct {
	tables      []*Table
	fingerprint string
	// query gives the definitions to a glance. Its text is made once, so that it is prepared once.
	query string
	// checked is the last moment at which the fingerprint was found to hold.
	checked atomic.Value
}

// NewWatch remembers the definitions that a transaction sees.
func NewWatch(ctx context.Context, tx *dialect.Tx, tables []*Table) (*Watch, error) {
	fingerprint, err := Fingerprint(ctx, tx, tables)
	w := &Watch{tables: tables, fingerprint: fingerprint, query: definitionsQuery(tx.Dialect(), tables)}
	if gater, ok := backendOf(tx.Dialect()).(Gater); ok {
		w.query = gater.Gated(w.query)
	}
	return w, err
}

// Unchanged reports whether a transaction sees the same definitions. It spares
// the reading of the catalog if the server tells that nothing at all has changed.
func (w *Watch) Unchanged(ctx context.Context, tx *dialect.Tx) (bool, error) {
	moment := tx.Moment()
	if moment != "" && w.checked.Load() == moment {
		return true, nil
	}
	fingerprint, err := Fingerprint(ctx, tx, w.tables)
	if err != nil || fingerprint != w.fingerprint {
		return false, err
	}
	w.checked.Store(moment)
	return true, nil
}

// Guard does for a glance what Unchanged and [Hold] do for a transaction. It adds checks, and returns a function that
// reports, once the glance has run, whether the definitions were the same and the tables that it read were whole.
func (w *Watch) Guard(d dialect.Dialect, g *dialect.Glance, read []*Table) (passed func() bool) {
	unchanged := w.guardDefinitions(d, g)
	var holds []*dialect.Probe
	for _, query := range holdQueries(d, read, false) {
		holds = append(holds, g.Check(1, query))
	}
	return func() bool {
		return !slices.ContainsFunc(holds, func(p *dialect.Probe) bool { return p.Rows != nil }) && unchanged()
	}
}

func (w *Watch) guardDefinitions(d dialect.Dialect, g *dialect.Glance) (unchanged func() bool) {
	matches := func(p *dialect.Probe) bool {
		lines := make([]string, len(p.Rows))
		for i, row := range p.Rows {
			lines[i], _ = row[p.Columns-1].(string)
		}
		return digestOf(lines) == w.fingerprint
	}
	if _, gated := backendOf(d).(Gater); !gated {
		definitions := g.Check(1, w.query)
		return func() bool { return matches(definitions) }
	}
	checked, _ := w.checked.Load().(string)
	definitions := g.Check(2, w.query, checked)
	return func() bool {
		moment, _ := definitions.Rows[0][0].(string)
		if moment != "" && moment == checked {
			return true
		} else if !matches(definitions) {
			return false
		}
		w.checked.Store(moment)
		return true
	}
}
