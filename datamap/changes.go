package datamap

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/rdf"
)

// ChangeKind says what a Change is. Its values are stored.
type ChangeKind uint8

// A commit is logged as Committed, then its changes to graphs and prefixes, and then those to quads. A graph that came
// with a quad has no GraphCreated. Graphs are to be dropped after the quads have changed.
const (
	Committed ChangeKind = iota + 1
	GraphCreated
	GraphDropped
	PrefixSet
	PrefixRemoved
	QuadRemoved
	QuadAdded
)

// Change is an entry of the change log.
type Change struct {
	Kind ChangeKind
	// Position and Time are those of the commit, and are set for Committed.
	Position int64
	Time     time.Time
	// Quad has only its Graph for a change to a graph. For a prefix, see PrefixChange.
	Quad rdf.Quad
}

// PrefixChange returns a change whose subject is a prefix's name, and whose object is its namespace, both as strings.
func PrefixChange(kind ChangeKind, name, namespace string) Change {
	return Change{Kind: kind, Quad: rdf.Quad{Subject: rdf.NewString(name), Object: rdf.NewString(namespace)}}
}

// row returns the change with the columns of physical.ChangeLog.Definition.
func (c Change) row(position, step int64) loaders.Row {
	row := loaders.Row{{Int: position}, {Int: step}, {Int: int64(c.Kind)}, {}, {}, {}, {}, {}}
	if c.Kind == Committed {
		row[3].Int = c.Time.UnixMicro()
	}
	for i, term := range [...]rdf.Term{c.Quad.Subject, c.Quad.Predicate, c.Quad.Object, c.Quad.Graph} {
		if !term.IsZero() {
			row[4+i].Text = termcode.Encode(term).Packed()
		}
	}
	return row
}

func changeOf(row loaders.Row) (c Change, err error) {
	if c.Kind = ChangeKind(row[2].Int); c.Kind == Committed {
		c.Position, c.Time = row[0].Int, time.UnixMicro(row[3].Int)
	}
	for i, term := range [...]*rdf.Term{&c.Quad.Subject, &c.Quad.Predicate, &c.Quad.Object, &c.Quad.Graph} {
		if packed := row[4+i].Text; packed != "" && err == nil {
			*term, err = termcode.Unpack(packed)
		}
	}
	return c, err
}

// ErrNotLogged says that the change log lacks commits that a reader has asked for. The reader must start again from
// the quads of a snapshot, which are at the position Schema().Changes.Latest.
var ErrNotLogged = errors.New("the change log does not have those commits")

// Changes visits, in order, the changes of the commits after one position and up to another. Under a grant it leaves
// out the prefixes and the other graphs, but no Committed. The visitor must not use the snapshot.
func (s *Snapshot) Changes(ctx context.Context, after, upTo int64, visit func(Change) error) error {
	log := &s.physical.Changes
	if !log.Kept() || after < max(log.Oldest, log.Restart) || upTo > log.Latest {
		return ErrNotLogged
	} else if after >= upTo {
		return nil
	}
	reached := after
	clauses := fmt.Sprintf(" WHERE id > %d AND id <= %d ORDER BY id, step", after, upTo)
	err := s.tables().EachRow(ctx, log.Definition(), clauses, func(row loaders.Row) error {
		c, err := changeOf(row)
		if c.Kind == Committed {
			reached++
		}
		switch {
		case err != nil || row[0].Int != reached:
			return s.damagedLog(reached)
		case c.Kind == PrefixSet || c.Kind == PrefixRemoved:
			if s.grant != nil {
				return nil
			}
		case c.Kind != Committed && !s.grant.Allows(c.Quad.Graph):
			return nil
		}
		return visit(c)
	})
	if err == nil && reached != upTo {
		return s.damagedLog(reached + 1)
	}
	return err
}

// CommitTime returns the time of a position of the change log, from its oldest to its latest.
func (s *Snapshot) CommitTime(ctx context.Context, position int64) (time.Time, error) {
	log := &s.physical.Changes
	if !log.Kept() || position < log.Oldest || position > log.Latest {
		return time.Time{}, ErrNotLogged
	} else if position == log.Latest {
		return time.UnixMicro(log.LatestTime), nil
	}
	micros, err := rowcode.Integer(ctx, s.tx, fmt.Sprintf("SELECT microseconds FROM %s WHERE id = %d AND step = 0",
		s.tx.Dialect().Quote(log.Table), position))
	if err == nil && micros == 0 {
		err = s.damagedLog(position)
	}
	return time.UnixMicro(micros), err
}

func (s *Snapshot) damagedLog(position int64) error {
	return fmt.Errorf("the table %s is damaged at position %d", s.physical.Changes.Table, position)
}
