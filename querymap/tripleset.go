package querymap

import (
	"context"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

const (
	// maxRemembered bounds the digests in memory, to about 40 MB.
	maxRemembered = 1 << 20
	// partitions is the number of groups into which further triples are split.
	partitions = 16
)

// tripleSet removes duplicate triples in bounded memory. Until its memory is full, it passes each new triple on at
// once. Later triples go to files, partitioned by their digests, and finish removes the duplicates of each partition
// in turn.
type tripleSet struct {
	// limit replaces maxRemembered if it is not 0.
	limit int
	// temp is charged for the files.
	temp *quota.Account
	// depth picks the byte of a digest by which to split.
	depth   int
	seen    map[spool.Digest]struct{}
	waiting [partitions]spool.Spool
}

func (s *tripleSet) add(triple rdf.Quad, visit func(rdf.Quad) error) error {
	row := []rdf.Term{triple.Subject, triple.Predicate, triple.Object}
	key := spool.DigestOf(row)
	if _, ok := s.seen[key]; ok {
		return nil
	}
	if s.seen == nil {
		s.seen = map[spool.Digest]struct{}{}
	}
	if len(s.seen) >= maxRemembered || s.limit > 0 && len(s.seen) >= s.limit {
		group := &s.waiting[key[s.depth%len(key)]%partitions]
		group.Account = s.temp
		return group.Add(row)
	}
	s.seen[key] = struct{}{}
	return visit(triple)
}

// finish passes on the triples that have waited.
func (s *tripleSet) finish(ctx context.Context, visit func(rdf.Quad) error) error {
	if s.seen == nil {
		return nil
	}
	s.seen = nil
	for i := range s.waiting {
		group := &tripleSet{limit: s.limit, temp: s.temp, depth: s.depth + 1}
		err := s.waiting[i].Each(func(row []rdf.Term) error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return group.add(rdf.Quad{Subject: row[0], Predicate: row[1], Object: row[2]}, visit)
		})
		if err == nil {
			err = group.finish(ctx, visit)
		}
		if group.close(); err != nil {
			return err
		}
	}
	return nil
}

func (s *tripleSet) close() {
	for i := range s.waiting {
		s.waiting[i].Close()
	}
}
