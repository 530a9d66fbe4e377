package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/schema/view"
	"github.com/relrdf/relrdf/sparql/reason"
)

// maxRenewals bounds the snapshots that one request may find unfit and replace.
const maxRenewals = 8

// ViewSnapshot is the Snapshot of a View: a read-only transaction on its database, with a compilation that fits it.
type ViewSnapshot struct {
	owner    *View
	tx       *dialect.Tx
	compiled *compilation
	grant    *datamap.Grant
	// holdsAll is set once HoldAll has succeeded.
	holdsAll bool
}

// View returns the compiled mapping.
func (s *ViewSnapshot) View() *view.View { return s.compiled.view }

// Tx returns the transaction on the view's database.
func (s *ViewSnapshot) Tx() *dialect.Tx { return s.tx }

// Grant returns the graphs that may be read, or nil for all.
func (s *ViewSnapshot) Grant() *datamap.Grant { return s.grant }

// Sources describes the view to the translator.
func (s *ViewSnapshot) Sources() source.Set {
	c := s.compiled
	return source.Set{
		Version: c.number, Alpha: c.view.Alpha, SingledOut: c.view.SingledOut, Templates: c.view.Templates,
		Definitions: c.definitions,
	}
}

// Lookup finds no term, since a view has no dictionary.
func (s *ViewSnapshot) Lookup(_ context.Context, terms []rdf.Term) ([]int64, error) {
	return make([]int64, len(terms)), nil
}

// Prefixes implements Snapshot.
func (s *ViewSnapshot) Prefixes() map[string]string {
	if s.grant != nil {
		return nil
	}
	return s.View().Prefixes
}

// Version implements Snapshot.
func (s *ViewSnapshot) Version() string { return "" }

// BlocksWriters implements Snapshot.
func (s *ViewSnapshot) BlocksWriters(ctx context.Context) bool { return s.tx.BlocksWriters(ctx, true) }

// Close implements Snapshot.
func (s *ViewSnapshot) Close() error { return s.tx.Rollback() }

// Plan implements Snapshot.
func (s *ViewSnapshot) Plan(
	ctx context.Context, plans *querymap.Cache, text string, settings querymap.Settings,
) (planned *querymap.Query, err error) {
	reasons := settings.Entailment != reason.None || s.compiled.definitions.Entailment != ""
	err = s.hold(ctx, reasons, func() ([]*foreign.Table, error) {
		if planned, err = plans.Prepare(ctx, s, text, settings); err != nil {
			return nil, err
		}
		return s.tablesOf(planned, text), nil
	})
	return planned, err
}

// tablesOf returns the tables that the answer to a query rests on.
func (s *ViewSnapshot) tablesOf(planned *querymap.Query, text string) []*foreign.Table {
	tables := s.View().TablesBelow(planned.Relations())
	// A plan that wants only blank nodes has dropped the tables whose rows are all taken to have IRIs.
	inGraph := func(g schema.VirtualGraph) bool { return testsForBlanks(g.Query) }
	if testsForBlanks(text) || slices.ContainsFunc(s.compiled.definitions.VirtualGraphs, inGraph) {
		tables = append(tables, s.View().TakenAsKeyed()...)
	}
	return tables
}

func testsForBlanks(text string) bool { return strings.Contains(strings.ToLower(text), "isblank") }

// HoldAll implements Snapshot.
func (s *ViewSnapshot) HoldAll(ctx context.Context) error {
	if s.holdsAll {
		return nil
	}
	err := s.hold(ctx, false, func() ([]*foreign.Table, error) { return s.View().Tables, nil })
	s.holdsAll = err == nil
	return err
}

// hold makes sure that the snapshot can read the wanted tables whole, and that its compilation fits their rows. If not,
// it replaces the snapshot with a newer one, and calls wanted again. So nothing must have been read before, except for
// the axioms that wanted reads if reasons is set.
func (s *ViewSnapshot) hold(ctx context.Context, reasons bool, wanted func() ([]*foreign.Table, error)) error {
	for renewals := 0; ; renewals++ {
		tables, err := wanted()
		if err != nil {
			return err
		}
		unfit, err := foreign.Hold(ctx, s.tx, tables, reasons)
		if err != nil {
			return err
		}
		irregular, err := s.View().Irregular(ctx, s.tx, tables)
		if unfit = append(unfit, irregular...); err != nil || unfit == nil {
			return err
		} else if renewals == maxRenewals {
			return fmt.Errorf("view %q: the table %s keeps being replaced; try again", s.owner.entry.Name, unfit[0])
		}
		_ = s.Close()
		var next *ViewSnapshot
		if irregular == nil {
			next, err = s.owner.snapshot(ctx, s.grant)
		} else {
			next, err = s.owner.recompile(ctx, s.grant, slices.Concat(s.compiled.definition.Irregular, irregular)...)
		}
		if err != nil {
			return err
		}
		*s = *next
	}
}

// Cause implements Snapshot. If the database's tables have changed, it says so in place of the driver's error. To find
// that out it closes the snapshot, whose locks such a change could be waiting for.
func (s *ViewSnapshot) Cause(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil {
		return Cause(ctx, err)
	}
	for _, known := range []error{
		ErrStopped, ErrDatabaseChanged, catalog.ErrNotFound, remote.ErrNotAllowed,
		fault.ErrInvalid, fault.ErrLimit, fault.ErrNoSpace, fault.ErrRemote,
	} {
		if errors.Is(err, known) {
			return err
		}
	}
	_ = s.Close()
	switch again, cause := s.owner.recompile(ctx, nil); {
	case cause == nil:
		_ = again.Close()
	case errors.Is(cause, ErrDatabaseChanged):
		return cause
	}
	return err
}
