package datamap

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// This file keeps a store's SQL views in step with its tables. Package sqlview writes their definitions.

// quickIndexTerms is the size of the largest dictionary whose text any write may stop to index.
const quickIndexTerms = 250_000

// viewKeeper is the part of a writer that defines the SQL views.
type viewKeeper struct {
	shared
	// survey is nil until a store that has the views of classes and predicates gets a quad.
	survey *sqlview.Survey
}

// SetSQLViews gives the store a SQL view for each class and each predicate, or drops them. If the store has them
// already, they keep their names and columns. In any case the commit defines all views anew.
func (w *Writer) SetSQLViews(on bool) {
	definitions := w.draft.Definitions
	if !on {
		definitions.SQLViews = nil
	} else if w.views.started().ReadAll(); definitions.SQLViews == nil {
		definitions.SQLViews = &schema.SQLViews{}
	}
	w.draft.SetDefinitions(definitions)
	w.draft.ViewDigest = 0
}

func (k *viewKeeper) started() *sqlview.Survey {
	if k.survey == nil {
		k.survey = sqlview.NewSurvey(k.draft.Base())
	}
	return k.survey
}

// note tells the survey of new quads of the batch, once their terms have ids.
func (k *viewKeeper) note(quads []quad) error {
	// A relayout brings no quad that the store did not have.
	if k.draft.Definitions.SQLViews == nil || k.draft.Generation != k.draft.Base().Generation {
		return nil
	}
	survey, terms := k.started(), k.batch.terms
	for _, q := range quads {
		s, o := &terms[q[schema.Sub]], &terms[q[schema.Obj]]
		if err := survey.Add(s.id, &s.Term, &terms[q[schema.Pre]].Term, &o.Term, &o.coded); err != nil {
			return err
		}
	}
	return nil
}

func (k *viewKeeper) close() {
	if k.survey != nil {
		k.survey.Close()
		k.survey = nil
	}
}

// refresh brings the views up to date with the draft, whose tables must be settled. For most writes it does nothing.
func (k *viewKeeper) refresh(ctx context.Context) error {
	if err := k.extend(ctx); err != nil {
		return err
	}
	p, base, tx := k.draft.Schema, k.draft.Base(), k.queue.tx
	if tx.Dialect().DDLCommits() && len(p.Retired) > len(base.Retired) {
		return nil // The tables stay in use if the commit fails, so the next write takes them out of the views.
	}
	if p.ViewDigest == sqlview.Digest(p, true) {
		return nil
	}
	index, indexable := p.TextIndex(physical.Names{})
	// A store of an earlier release gets its index when that is quick, or little beside the work of the write.
	due := indexable && (p.ViewDigest == 0 || p.Generation != base.Generation || p.Terms-base.Terms > p.Terms/5 ||
		p.Terms <= quickIndexTerms && p.ViewDigest != sqlview.Digest(base, false))
	if !due && p.ViewDigest == sqlview.Digest(p, false) {
		return nil
	}
	if err := k.queue.finish(ctx); err != nil {
		return err
	}
	indexed := indexable && (k.queue.created[index.Table] || p.ViewDigest == sqlview.Digest(base, true))
	if !indexed {
		var err error
		if indexed, err = hasTextIndex(ctx, tx, p); err == nil && !indexed && due {
			indexed, err = k.indexText(ctx)
		}
		if err != nil {
			return err
		}
	}
	return k.redefine(ctx, indexed)
}

// extend adds to the draft the views and columns that the new quads call for.
func (k *viewKeeper) extend(ctx context.Context) error {
	defer k.close()
	definitions := k.draft.Definitions
	if definitions.SQLViews == nil {
		return nil
	} else if s := k.draft.Sharding; s != nil && !s.ReplicatedDictionary {
		return fault.Invalidf("on a cluster, the SQL views of classes and predicates need a replicated dictionary")
	} else if k.survey == nil {
		return nil
	}
	if err := k.queue.finish(ctx); err != nil {
		return err
	}
	taken := func() (physical.Names, error) { return k.queue.takenNames(ctx) }
	extended, err := k.survey.Finish(ctx, k.queue.reader(), taken)
	if extended != nil {
		definitions.SQLViews = extended
		k.draft.SetDefinitions(definitions)
	}
	return err
}

func hasTextIndex(ctx context.Context, tx *dialect.Tx, p *physical.Schema) (bool, error) {
	index, indexable := p.TextIndex(physical.Names{})
	if !indexable {
		return false, nil
	}
	missing, err := tx.MissingIndexes(ctx, index.Table, []dialect.Index{index})
	return len(missing) == 0, err
}

// indexText builds the index on the text of terms, and reports whether it will be there at the commit.
func (k *viewKeeper) indexText(ctx context.Context) (bool, error) {
	names, err := k.queue.takenNames(ctx)
	if err != nil {
		return false, err
	}
	tx, p := k.queue.tx, k.draft.Schema
	index, _ := p.TextIndex(names)
	if !tx.Dialect().DDLCommits() {
		k.queue.add(func(ctx context.Context) error { return tx.BuildIndex(ctx, index) })
		if statement := tx.Dialect().Analyze(index.Table); statement != "" {
			k.queue.refreshStatistics(statement)
		}
		return true, nil
	}
	// The transaction has used the table. The views are right without the index, so a failure costs only speed.
	tx.Afterwards(func(committed bool) {
		if committed && tx.BuildIndex(ctx, index) == nil {
			_ = defineViews(ctx, tx, p, sqlview.Names(p))
		}
	})
	return false, nil
}

// redefine replaces the views whose definitions have changed, and drops those that the draft has lost.
func (k *viewKeeper) redefine(ctx context.Context, indexed bool) (err error) {
	p, base, tx := k.draft.Schema, k.draft.Base(), k.queue.tx
	var lost, names []string
	if p.Definitions.SQLViews == nil {
		lost = sqlview.Names(base)[1:]
	}
	if err := cmp.Or(k.refuseTakenNames(ctx), refuseDependents(ctx, tx, base, "drop the SQL views", lost)); err != nil {
		return err
	}
	d, doubtful := tx.Dialect(), false
	if d.DDLCommits() && (p.Definitions.SQLViews != nil || len(lost) > 0) {
		if doubtful, err = k.queue.store.hasDoubtfulViews(ctx, tx); err != nil {
			return err
		}
	}
	views, err := k.changed(indexed, !doubtful && p.ViewDigest == sqlview.Digest(base, indexed))
	if err != nil {
		return err
	}
	p.ViewDigest = sqlview.Digest(p, indexed)
	for _, view := range views {
		names = append(names, view.Name)
	}
	if d.DDLCommits() {
		if err := k.queue.store.doubtViews(ctx, tx, p, names, lost, doubtful); err != nil {
			return err
		}
		lost = nil
	}
	for _, name := range lost {
		k.queue.define("DROP VIEW IF EXISTS " + d.Quote(name))
	}
	for _, view := range views {
		for _, statement := range d.ReplaceView(view.Name, view.Query) {
			k.queue.define(statement)
		}
	}
	return k.queue.finish(ctx)
}

// changed returns the draft's views. If the database is known to have those of the base, it leaves out the same ones.
func (k *viewKeeper) changed(indexed, known bool) ([]sqlview.View, error) {
	p, base := k.draft.Schema, k.draft.Base()
	views, err := sqlview.Define(p, indexed)
	if err != nil || !known {
		return views, err
	}
	before, err := sqlview.Define(base, indexed)
	if err != nil {
		return nil, err
	}
	// Where DDL commits, a writer that died may have left another view of the
	// triples, which is right only for the tables that there were.
	if p.Dialect.DDLCommits() && len(p.Tables) > len(base.Tables) {
		before = before[1:]
	}
	same := make(map[sqlview.View]bool, len(before))
	for _, view := range before {
		same[view] = true
	}
	return slices.DeleteFunc(views, func(view sqlview.View) bool { return same[view] }), nil
}

// refuseTakenNames keeps the views that a new store has brought from elsewhere from replacing those of a user.
func (k *viewKeeper) refuseTakenNames(ctx context.Context) error {
	if !k.queue.created[k.draft.TermsTable] {
		return nil
	}
	taken, err := k.queue.takenNames(ctx)
	for _, name := range sqlview.Names(k.draft.Schema)[1:] {
		if taken[name] {
			return fault.Invalidf("the database already has a table or view %s, and the store has a SQL view of "+
				"that name; rename or drop it first", name)
		}
	}
	return err
}

// defineViews defines those of a store's views that have one of the names, each in a statement of its own.
func defineViews(ctx context.Context, tx *dialect.Tx, p *physical.Schema, names []string) error {
	indexed, err := hasTextIndex(ctx, tx, p)
	if err != nil {
		return err
	}
	views, err := sqlview.Define(p, indexed)
	for _, view := range views {
		if !slices.Contains(names, view.Name) {
			continue
		}
		for _, statement := range tx.Dialect().ReplaceView(view.Name, view.Query) {
			if err == nil {
				err = tx.Define(ctx, statement)
			}
		}
	}
	return err
}

// UserViews returns the SQL views of users that read any of the given tables or views of the store.
func (w *Writer) UserViews(ctx context.Context, names []string) ([]dialect.Dependent, error) {
	return userViews(ctx, w.Tx(), w.Base(), names)
}

func userViews(ctx context.Context, tx *dialect.Tx, p *physical.Schema, names []string) ([]dialect.Dependent, error) {
	found, err := tx.Dependents(ctx, strings.TrimSuffix(sqlview.Prefix(p), "_"), names)
	own := sqlview.Names(p)
	return slices.DeleteFunc(found, func(d dialect.Dependent) bool { return slices.Contains(own, d.View) }), err
}

// RefuseUserViews returns an error that names the users' SQL views that an action would break or leave behind. The
// action replaces the store's data tables, or if whole is set, all of its tables and views.
func (w *Writer) RefuseUserViews(ctx context.Context, action string, whole bool) error {
	p := w.Base()
	var names []string
	if whole {
		names = append(w.store.tablesOf(p), sqlview.Names(p)...)
	}
	for _, t := range p.AllTables() {
		names = append(names, t.Names()...)
	}
	return refuseDependents(ctx, w.Tx(), p, action, names)
}

func refuseDependents(ctx context.Context, tx *dialect.Tx, p *physical.Schema, action string, names []string) error {
	found, err := userViews(ctx, tx, p, names)
	if err != nil || len(found) == 0 {
		return err
	}
	const most = 10
	found = slices.CompactFunc(found, func(a, b dialect.Dependent) bool { return a.View == b.View })
	var reasons []string
	for _, d := range found[:min(most, len(found))] {
		reasons = append(reasons, fmt.Sprintf("the view %q reads %s", d.View, d.Reads))
	}
	if len(found) > most {
		reasons = append(reasons, fmt.Sprintf("and there are %d more", len(found)-most))
	}
	advice := "drop such views first"
	if !slices.Contains(names, p.TriplesView) && !slices.Contains(sqlview.Names(p), found[0].Reads) {
		advice += ", or define them over the store's own SQL views, such as " + p.TriplesView
	}
	return fmt.Errorf("cannot %s, because what would go %w by SQL views that are not relrdf's: %s; %s",
		action, fault.ErrInUse, strings.Join(reasons, ", "), advice)
}
