package relrdf

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql/reason"
)

// maxRenewals bounds the snapshots that one request may find unfit.
const maxRenewals = 8

// settle makes sure that the snapshot can read some tables whole, and that its compilation fits their rows.
// If not, it takes another snapshot and asks again which are wanted. Nothing must have been read yet,
// but for what wanted reads if it reasons.
func (v *viewSnapshot) settle(ctx context.Context, reasons bool, wanted func() ([]*foreign.Table, error)) error {
	for renewals := 0; ; renewals++ {
		tables, err := wanted()
		if err != nil {
			return err
		}
		unfit, err := foreign.Hold(ctx, v.tx, tables, reasons)
		if err != nil {
			return err
		}
		irregular, err := v.View().Irregular(ctx, v.tx, tables)
		if unfit = append(unfit, irregular...); err != nil || unfit == nil {
			return err
		} else if renewals == maxRenewals {
			return fmt.Errorf("view %q: the table %s keeps being replaced; try again", v.store.Name(), unfit[0])
		}
		_ = v.Close()
		var next *viewSnapshot
		if irregular == nil {
			next, err = v.store.readView(ctx)
		} else {
			next, err = v.store.recompile(ctx, slices.Concat(v.compiled.definition.Irregular, irregular)...)
		}
		if err != nil {
			return err
		}
		*v = *next
	}
}

// settleAll is settle for work that reads the view in several statements.
func (v *viewSnapshot) settleAll(ctx context.Context) error {
	if v.settled {
		return nil
	}
	err := v.settle(ctx, false, func() ([]*foreign.Table, error) { return v.View().Tables, nil })
	v.settled = err == nil
	return err
}

// plan prepares a query, which must be the first use of the snapshot.
func (s *Store) plan(
	ctx context.Context, state snapshot, text string, settings querymap.Settings,
) (query *querymap.Query, err error) {
	v, isView := state.(*viewSnapshot)
	if !isView {
		return s.plans.Prepare(ctx, state, text, settings)
	}
	reasons := settings.Entailment != reason.None || v.compiled.definitions.Entailment != ""
	err = v.settle(ctx, reasons, func() ([]*foreign.Table, error) {
		if query, err = s.plans.Prepare(ctx, v, text, settings); err != nil {
			return nil, err
		}
		tables := v.View().TablesBelow(query.Relations())
		// A plan that wants only blank nodes has dropped the tables whose rows are all taken to have IRIs.
		if testsForBlanks(text) || slices.ContainsFunc(v.compiled.definitions.VirtualGraphs,
			func(g schema.VirtualGraph) bool { return testsForBlanks(g.Query) }) {
			tables = append(tables, v.View().TakenAsKeyed()...)
		}
		return tables, nil
	})
	return query, err
}

func testsForBlanks(query string) bool { return strings.Contains(strings.ToLower(query), "isblank") }
