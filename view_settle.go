package relrdf

import (
	"context"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap"
)

// maxRenewals bounds the snapshots that one request may find unfit.
const maxRenewals = 8

// settle makes sure that the snapshot can read some relations whole, and that its compilation fits their rows.
// If not, it takes another snapshot and asks again which relations are wanted. Nothing must have been read yet.
func (v *viewSnapshot) settle(ctx context.Context, wanted func() ([]*sqltree.Relation, error)) error {
	for renewals := 0; ; renewals++ {
		relations, err := wanted()
		if err != nil {
			return err
		}
		unfit, err := foreign.Hold(ctx, v.tx, relations)
		if err != nil {
			return err
		}
		irregular, err := v.View().Irregular(ctx, v.tx, relations)
		if unfit = append(unfit, irregular...); err != nil || unfit == nil {
			return err
		} else if renewals == maxRenewals {
			return fmt.Errorf("view %q: the table %s keeps being replaced while it is read; try again", v.store.Name(), unfit[0])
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
	err := v.settle(ctx, func() ([]*sqltree.Relation, error) { return v.relations(), nil })
	v.settled = err == nil
	return err
}

func (v *viewSnapshot) relations() (relations []*sqltree.Relation) {
	for _, table := range v.View().Tables {
		relations = append(relations, table.Relation)
	}
	return relations
}

// plan prepares a query, which must be the first use of the snapshot.
func (s *Store) plan(ctx context.Context, state snapshot, text string, settings querymap.Settings) (query *querymap.Query, err error) {
	v, isView := state.(*viewSnapshot)
	if !isView {
		return s.plans.Prepare(ctx, state, text, settings)
	}
	err = v.settle(ctx, func() ([]*sqltree.Relation, error) {
		if query, err = s.plans.Prepare(ctx, v, text, settings); err != nil {
			return nil, err
		}
		return query.Relations(), nil
	})
	return query, err
}
