package execute

import (
	"maps"

	"github.com/relrdf/relrdf/rdf"
)

// Terms looks up the dictionary ids of a query's constants, and caches them.
type Terms struct {
	lookup func([]rdf.Term) ([]int64, error)
	ids    map[rdf.Term]int64
	parent *Terms
	err    error
}

// NewTerms returns a cache over lookup, which must return 0 for a term that is not in the dictionary. Unless parent
// is nil, the new cache falls back on the ids in it, and never changes them.
func NewTerms(lookup func([]rdf.Term) ([]int64, error), parent *Terms) *Terms {
	return &Terms{lookup: lookup, ids: map[rdf.Term]int64{}, parent: parent}
}

// Frozen returns the ids cached in t without the lookup function, so that they can outlive the snapshot. The
// result is only for use as a parent.
func (t *Terms) Frozen() *Terms { return &Terms{ids: t.ids} }

// Present is like Frozen, but forgets which terms had no id, since a later write may give them one.
func (t *Terms) Present() *Terms {
	if len(t.Absent()) == 0 {
		return t.Frozen()
	}
	ids := maps.Clone(t.ids)
	maps.DeleteFunc(ids, func(_ rdf.Term, id int64) bool { return id == 0 })
	return &Terms{ids: ids}
}

// Absent returns the terms that t was asked for and that have no id.
func (t *Terms) Absent() (absent []rdf.Term) {
	for term, id := range t.ids {
		if id == 0 {
			absent = append(absent, term)
		}
	}
	return absent
}

// Add records an id that is already known.
func (t *Terms) Add(term rdf.Term, id int64) { t.ids[term] = id }

func (t *Terms) known(term rdf.Term) (int64, bool) {
	id, ok := t.ids[term]
	if !ok && t.parent != nil {
		if id, ok = t.parent.ids[term]; ok && id == 0 {
			t.ids[term] = 0 // for Absent
		}
	}
	return id, ok || term.IsZero()
}

// Fetch looks up the terms that are not yet cached, in one batch.
func (t *Terms) Fetch(terms []rdf.Term) {
	var missing []rdf.Term
	for _, term := range terms {
		if _, ok := t.known(term); !ok {
			t.ids[term], missing = 0, append(missing, term)
		}
	}
	if len(missing) == 0 || t.err != nil {
		return
	}
	var ids []int64
	if ids, t.err = t.lookup(missing); t.err == nil {
		for i, term := range missing {
			t.ids[term] = ids[i]
		}
	}
}

// IDOf returns a term's id, or 0 if it is not in the dictionary. A failed lookup also gives 0, so check Err.
func (t *Terms) IDOf(term rdf.Term) int64 {
	id, ok := t.known(term)
	if !ok {
		t.Fetch([]rdf.Term{term})
		id = t.ids[term]
	}
	return id
}

// Err returns the error of the first look-up that failed.
func (t *Terms) Err() error { return t.err }

// Resources appends the IRIs and blank nodes of rows, which are the terms that
// inline data holds by id.
func Resources(terms []rdf.Term, rows [][]rdf.Term) []rdf.Term {
	for _, row := range rows {
		for _, term := range row {
			if term.Kind == rdf.IRI || term.Kind == rdf.Blank {
				terms = append(terms, term)
			}
		}
	}
	return terms
}
