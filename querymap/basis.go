package querymap

import (
	"slices"
	"sync/atomic"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql/reason"
)

// basis lists what a plan or an ontology has taken from the data, beyond the proofs of its sources. It holds in a later
// version with the same proofs for as long as those things are unchanged. Only confirmed changes once it is complete.
type basis struct {
	// version is the one that it was made in. An earlier one may lack terms whose ids were used.
	version int64
	// confirmed is the latest version in which it was seen to hold.
	confirmed atomic.Int64
	// absent has the terms that had no id.
	absent []rdf.Term
	// used has the tallies of the sources whose counts or rows were used.
	used []source.Tally
	// untraced is set if rows were used whose changes no tally shows.
	untraced bool
	// ontology is nil unless it was made under entailment.
	ontology *reason.Ontology
}

func (r *request) newBasis() *basis {
	b := &basis{version: r.sources.Version}
	b.confirmed.Store(b.version)
	return b
}

// holds reports whether a basis holds in the request's snapshot. The proofs must be known to match. In a
// presumed snapshot, it leaves the absent terms to the glance, which may find a later version.
func (r *request) holds(b *basis) bool {
	version := r.sources.Version
	confirmed := version == b.confirmed.Load()
	if confirmed && r.doubts == nil {
		return true
	}
	touched := func(t source.Tally) bool { return !r.sources.Proofs.Untouched(t) }
	earlier := version < b.version && !r.sources.Uncommitted()
	if !confirmed && (earlier || b.untraced || slices.ContainsFunc(b.used, touched)) {
		return false
	}
	// If one of these steps fails, planning again reports it.
	if b.ontology != nil {
		if known, err := r.ownOntology(); err != nil || known.Ontology != b.ontology {
			return false
		}
	}
	if r.doubts != nil {
		*r.doubts = append(*r.doubts, b.absent...)
		return true
	}
	ids, err := r.snapshot.Lookup(dialect.Brief(r.ctx, r.snapshot.Tx().Dialect()), b.absent)
	if err != nil || slices.ContainsFunc(ids, func(id int64) bool { return id != 0 }) {
		return false
	}
	b.confirmed.Store(version)
	return true
}

// withAbsent returns the basis of a plan that rests on b and was made in this request, where some more terms had no id.
func (r *request) withAbsent(b *basis, absent []rdf.Term) *basis {
	own := r.newBasis()
	own.absent, own.used, own.untraced, own.ontology = slices.Concat(b.absent, absent), b.used, b.untraced, b.ontology
	return own
}

// useRows records that the rows of a plan were used.
func (b *basis) useRows(n plan.Node) {
	for read := range plan.Reads(n) {
		if watched, ok := read.Source.Tally.(watchedTally); ok {
			b.used = append(b.used, watched.counts)
		} else {
			b.untraced = true
		}
	}
}

// watchedTally records in a basis that its counts were used.
type watchedTally struct {
	counts source.Tally
	basis  *basis
}

func (t watchedTally) Total() int64 {
	t.basis.used = append(t.basis.used, t.counts)
	return t.counts.Total()
}

func (t watchedTally) ByPredicate() (map[rdf.Term]int64, bool) {
	t.basis.used = append(t.basis.used, t.counts)
	return t.counts.ByPredicate()
}
