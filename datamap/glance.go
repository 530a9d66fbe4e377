package datamap

import (
	"context"
	"errors"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

var errUnchecked = errors.New("a glance cannot vouch for this state of the store")

// Presumed returns the latest state that this handle has seen, without asking the database. Its snapshot can run no
// statement. It returns nil if the handle has seen none, or if the database cannot check it in a glance.
func (s *Store) Presumed(grant *Grant) *Snapshot {
	latest := s.latest.Load()
	if latest == nil || latest.Sharding != nil || !s.db.Glances() {
		return nil
	}
	return &Snapshot{tx: s.db.Unstarted(), physical: latest, grant: grant}
}

// Glance runs a query that was planned for a presumed state. It returns the state that the query has really read, and
// the ids that some terms have there. That snapshot can run no statement either. Glance fails if one of the terms has
// the hash of another.
func (s *Store) Glance(
	ctx context.Context, presumed *Snapshot, g *dialect.Glance, terms []rdf.Term,
) (found *Snapshot, ids []int64, err error) {
	p, d := presumed.physical, s.db.Dialect()
	g.Assumed = assumption(p.Instance, p.Generation)
	// The layout table comes first, as for every reader. All of it is read only after a write.
	ofStamp := " FROM " + s.layoutTable + " WHERE part = '" + physical.StampPart + "'"
	stamp := g.Check(2, "SELECT version, body"+ofStamp)
	changes := g.Check(2, "SELECT part, body FROM "+s.layoutTable+" WHERE version > "+d.Placeholder(1)+
		" AND (SELECT version"+ofStamp+") > "+d.Placeholder(2), p.Version, p.Version)
	entries, hashes := &dialect.Probe{}, make([]any, len(terms))
	if len(terms) > 0 {
		marks := make([]string, len(terms))
		for i, term := range terms {
			marks[i], hashes[i] = d.Placeholder(i+1), termcode.HashOf(term)
		}
		entries = g.Check(5, "SELECT hash, id, kind, tag, lex FROM "+d.Quote(p.TermsTable)+
			" WHERE hash IN ("+strings.Join(marks, ", ")+")", hashes...)
	}
	if err := s.db.Glance(ctx, g); err != nil {
		return nil, nil, err
	}
	if p, err = s.glanced(p, stamp.Rows, changes.Rows); err != nil {
		return nil, nil, err
	}
	ids = make([]int64, len(terms))
	for _, row := range entries.Rows {
		term := termcode.Decode(termcode.Class(as[int64](row[2])), as[string](row[3]), as[string](row[4]))
		for i := range terms {
			if hashes[i] != row[0] {
				continue
			} else if terms[i] != term {
				return nil, nil, errUnchecked
			}
			ids[i] = as[int64](row[1])
		}
	}
	return &Snapshot{tx: presumed.tx, physical: p, grant: presumed.grant}, ids, nil
}

// glanced returns the physical schema that a glance has read, given the stamp and the parts written since presumed.
func (s *Store) glanced(presumed *physical.Schema, stamps, changes [][]any) (*physical.Schema, error) {
	if len(stamps) != 1 {
		return nil, errUnchecked
	}
	version := as[int64](stamps[0][0])
	stamp, err := physical.ParseStamp(as[string](stamps[0][1]))
	switch latest := s.latest.Load(); {
	case err != nil || !precedes(presumed, stamp, version):
		return nil, errUnchecked
	case version == presumed.Version:
		return presumed, nil
	case version == latest.Version && precedes(latest, stamp, version):
		return latest, nil
	}
	parts := make([]physical.Part, len(changes))
	for i, row := range changes {
		parts[i] = physical.Part{Name: as[string](row[0]), Body: as[string](row[1])}
	}
	found, err := physical.Assemble(presumed, s.db.Dialect(), version, parts)
	if err == nil {
		s.remember(found)
	}
	return found, err
}

// as returns a cell's value, or the zero value for a cell of another type.
func as[T any](cell any) T {
	value, _ := cell.(T)
	return value
}
