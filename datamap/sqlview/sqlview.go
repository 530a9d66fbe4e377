// Package sqlview defines the SQL views through which people read a store with plain SQL, whichever tables hold its
// quads. Every store has the view of its triples. A store may also have a view for each class and each predicate, which
// schema.SQLViews lists, and which a [Survey] of the new quads extends. docs/sql-views.md says what the views show.
//
// A view's definition rests on the layout and not on the data, so that few writes change it. [Digest] tells which.
package sqlview

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// edition rises when a release writes better definitions, so that each store gets them at its next write.
const edition = 2

// View is the definition of a SQL view.
type View struct{ Name, Query string }

// Define returns all views of a store, in the order of Names. Indexed says whether the dictionary has its TextIndex.
func Define(p *physical.Schema, indexed bool) ([]View, error) {
	b := newBuilder(p, indexed)
	queries := []string{b.triplesView()}
	if views := p.Definitions.SQLViews; views != nil {
		for i := range views.Classes {
			queries = append(queries, b.classView(&views.Classes[i]))
		}
		for i := range views.Properties {
			queries = append(queries, b.propertyView(&views.Properties[i]))
		}
	}
	defined := make([]View, len(queries))
	for i, name := range Names(p) {
		defined[i] = View{name, b.with + queries[i]}
	}
	return defined, b.err
}

// Names returns the names of a store's views, that of the triples first.
func Names(p *physical.Schema) []string {
	names, prefix := []string{p.TriplesView}, Prefix(p)
	if views := p.Definitions.SQLViews; views != nil {
		for i := range views.Classes {
			names = append(names, prefix+views.Classes[i].Name)
		}
		for i := range views.Properties {
			names = append(names, prefix+views.Properties[i].Name)
		}
	}
	return names
}

// Prefix returns what precedes the names that schema.SQLViews holds.
func Prefix(p *physical.Schema) string {
	return p.TriplesView[:max(0, strings.LastIndex(p.TriplesView, "triples"))]
}

// Digest changes whenever the result of Define may. It takes no longer than a look at each table and view.
func Digest(p *physical.Schema, indexed bool) int64 {
	structure, views := p.Structure(), -1
	if p.Definitions.SQLViews == nil {
		structure.Uses = 0
	} else {
		views = size(p.Definitions.SQLViews)
	}
	return termcode.Hash(fmt.Sprint(edition, p.TriplesView, p.Generation, structure, views, indexed))
}

// size rises with each addition to the views that changes a definition.
func size(views *schema.SQLViews) int {
	n := len(views.Classes)
	for i := range views.Classes {
		if n += len(views.Classes[i].Columns); views.Classes[i].MoreColumns {
			n++
		}
	}
	for i := range views.Properties {
		n += len(views.Properties[i].Types)
	}
	return n
}
