package physical

import (
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// Rename marks a store whose tables get a new name before its catalog does. If the catalog never follows, the mark is
// how the tables are found and given their names back. Any ordinary write removes it.
type Rename struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Created tells the catalog's entry from a later one with the old name. It is in microseconds since 1970.
	Created int64 `json:"created"`
	// Names has the new name of each table but the layout, and of the view of the triples, by its old name.
	Names map[string]string `json:"names"`
}

// PlanNames chooses the new names of some tables or views, among those that are not taken.
func (r *Rename) PlanNames(old []string, taken Names) {
	r.Names = map[string]string{}
	for _, name := range old {
		r.Names[name] = taken.claim(NamePrefix(r.To) + strings.TrimPrefix(name, NamePrefix(r.From)))
	}
}

// Reversed returns the rename that undoes r.
func (r *Rename) Reversed() *Rename {
	back := &Rename{From: r.To, To: r.From, Created: r.Created, Names: map[string]string{}}
	for from, to := range r.Names {
		back.Names[to] = from
	}
	return back
}

// Renamed returns a draft in which the tables have their new names. It starts a new Generation. The schema may have
// those names already. Indexes keep their names, which nothing looks for, and which SQLite cannot change.
func (p *Schema) Renamed(r *Rename) *Draft {
	d := p.Edit(r.To)
	d.Generation++
	rename := func(names ...*string) {
		for _, name := range names {
			if next, listed := r.Names[*name]; listed {
				*name = next
			}
		}
	}
	onRenamed := func(indexes []dialect.Index) []dialect.Index {
		indexes = slices.Clone(indexes)
		for i := range indexes {
			rename(&indexes[i].Table)
		}
		return indexes
	}
	rename(&d.TermsTable, &d.GraphsTable, &d.TriplesView, &d.LoadsTable, &d.UpdatesTable, &d.ProvenanceTable,
		&d.Changes.Table)
	d.ProvenanceIndexes = onRenamed(d.ProvenanceIndexes)
	for _, t := range d.AllTables() {
		t = t.Clone()
		rename(&t.Name, &t.ObjectCopy)
		t.Indexes, t.CopyIndexes = onRenamed(t.Indexes), onRenamed(t.CopyIndexes)
		d.SetTable(t)
	}
	// A retired table that is gone is forgotten, since a later store of the old name may make one like it.
	d.Retired = nil
	present := slices.Collect(maps.Values(r.Names))
	for _, name := range p.Retired {
		if rename(&name); slices.Contains(present, name) {
			d.Retired = append(d.Retired, name)
		}
	}
	return d
}
