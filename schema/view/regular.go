package view

import (
	"context"
	"slices"
	"sync"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/schema/source"
)

// A view assumes that its tables are regular: each row has a primary key, and different keys give different terms.
// Without that assumption every join would be slower. If the database does not enforce it, each snapshot is checked.

// assumptions are the properties of one table that the sources rely on, but that the database does not enforce.
type assumptions struct {
	// looseKeys must not read alike in two rows, and keyless, unless nil, must be empty.
	looseKeys [][]string
	keyless   *foreign.Table
	// heldIn has the editions of the database in which they were found to hold.
	mutex  sync.Mutex
	heldIn []any
}

// TablesBelow returns the members of Tables that the given relations read. The relations must come from the
// view's sources.
func (v *View) TablesBelow(relations []*sqltree.Relation) (tables []*foreign.Table) {
	for _, relation := range relations {
		for _, base := range v.byRelation[relation].bases() {
			if !slices.Contains(tables, base.declared) {
				tables = append(tables, base.declared)
			}
		}
	}
	return tables
}

// TakenAsKeyed returns the members of Tables whose primary key could contain NULL, but which the view assumes
// to have no such rows.
func (v *View) TakenAsKeyed() (tables []*foreign.Table) {
	for _, t := range v.tables {
		if t.assumed != nil && t.assumed.keyless != nil {
			tables = append(tables, t.declared)
		}
	}
	return tables
}

// Keyless returns a source for the rows of a table that have a NULL in their primary key, or nil if there is
// none.
func (v *View) Keyless(title string) *source.Source {
	for i, s := range v.Sources {
		if t := v.byRelation[s.Relation]; t != nil && t.keylessOf == title {
			return &v.Sources[i]
		}
	}
	return nil
}

// Irregular checks the given tables in a snapshot, and returns the titles of those whose rows break an
// assumption that the view was compiled with. The view must then be compiled again, with those titles in
// Definition.Irregular.
func (v *View) Irregular(ctx context.Context, tx *dialect.Tx, tables []*foreign.Table) (titles []string, err error) {
	var edition any
	for _, t := range v.tables {
		if t.assumed == nil || !slices.Contains(tables, t.declared) {
			continue
		}
		if edition == nil {
			if edition, err = tx.Edition(ctx); err != nil {
				return nil, err
			}
		}
		if broken, err := t.assumed.brokenIn(ctx, tx, t.declared, edition); err != nil {
			return nil, err
		} else if broken {
			titles = append(titles, t.title)
		}
	}
	return titles, nil
}

func (a *assumptions) brokenIn(
	ctx context.Context, tx *dialect.Tx, t *foreign.Table, edition any,
) (broken bool, err error) {
	a.mutex.Lock()
	known := edition != nil && slices.Contains(a.heldIn, edition)
	a.mutex.Unlock()
	if known {
		return false, nil
	}
	if a.keyless != nil {
		broken, err = foreign.HasRows(ctx, tx, a.keyless)
	}
	for i := 0; i < len(a.looseKeys) && !broken && err == nil; i++ {
		broken, err = foreign.ReadsAlike(ctx, tx, t, a.looseKeys[i])
	}
	if !broken && err == nil {
		const remembered = 32
		a.mutex.Lock()
		defer a.mutex.Unlock()
		a.heldIn = append(a.heldIn[max(0, len(a.heldIn)-remembered):], edition)
	}
	return broken, err
}

func (t *logicalTable) assumptions() *assumptions {
	if t.assumed == nil {
		t.assumed = &assumptions{}
	}
	return t.assumed
}

// identifies reports whether terms built from these columns, none of them NULL, identify a row. If that rests on an
// assumption, it records the assumption, so that each snapshot is checked.
func (t *logicalTable) identifies(columns []string) bool {
	if slices.ContainsFunc(t.keys, func(key []string) bool { return containsAll(columns, key) && !t.IsLoose(key) }) {
		return true
	}
	bases := t.bases()
	if !t.hasKeyIn(columns) || slices.ContainsFunc(bases, func(base *logicalTable) bool { return base.irregular }) {
		return false
	}
	for _, base := range bases {
		for _, key := range base.keys {
			needed := base.IsLoose(key) && (base != t || containsAll(columns, key))
			isKey := func(other []string) bool { return slices.Equal(other, key) }
			if needed && !slices.ContainsFunc(base.assumptions().looseKeys, isKey) {
				base.assumed.looseKeys = append(base.assumed.looseKeys, key)
			}
		}
	}
	return true
}

// bases returns the declared tables that a table reads.
func (t *logicalTable) bases() (bases []*logicalTable) {
	for _, part := range t.parts {
		bases = append(bases, part.bases()...)
	}
	if bases == nil {
		return []*logicalTable{t}
	}
	return bases
}
