package check

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

// The upper half of a mark's value says what holds the terms. The lower half has
// a wide row's table, or the number of relations that must hold a quad.
const (
	holdsTerm uint32 = iota
	holdsWideRow
	holdsAssertion
	// holdsQuad has the relation's tag added.
	holdsQuad
)

// mark notes that something holds the terms or, in a second pass, shows them to the faults that concern them.
func (c *checker) mark(holder uint32, detail int, terms ...rdf.Term) error {
	digest := spool.DigestOf(terms)
	if c.sought == nil {
		return c.marks.Add(spool.Mark{Digest: digest, Value: uint64(holder)<<32 | uint64(detail)})
	}
	for _, fault := range c.sought[digest] {
		fault.Examples = append(fault.Examples, shown(terms).String())
	}
	delete(c.sought, digest)
	return nil
}

// markGroup sums up the marks of one digest.
type markGroup struct {
	last              spool.Mark
	relations, wanted int
	asserted          bool
}

// compareMarks finds what is held twice or not everywhere. It returns the digests of the first cases.
func (c *checker) compareMarks(ctx context.Context) (map[spool.Digest][]*Fault, error) {
	p, sought := c.Physical, map[spool.Digest][]*Fault{}
	var group markGroup
	report := func(table, problem string) {
		digest := group.last.Digest
		if fault := c.count(table, problem); fault.Count <= maxExamples && !slices.Contains(sought[digest], fault) {
			sought[digest] = append(sought[digest], fault)
		}
	}
	quads, whole := int64(0), len(c.unreadable) == 0
	closeGroup := func() {
		if group.relations > 0 {
			quads++
		}
		switch {
		case !whole:
		case group.relations < group.wanted:
			report("", "a quad is missing from one of the relations that match it")
		case p.ProvenanceTable != "" && group.relations > 0 && !group.asserted:
			report(p.ProvenanceTable, "a quad has no source")
		case group.relations == 0 && group.asserted:
			report(p.ProvenanceTable, "a source is kept for a quad that the store lacks")
		}
		group = markGroup{}
	}
	err := c.marks.Each(func(mark spool.Mark) error {
		if mark.Digest != group.last.Digest {
			closeGroup()
		}
		holder, detail, repeated := uint32(mark.Value>>32), int(uint32(mark.Value)), mark == group.last
		switch group.last = mark; {
		case holder == holdsAssertion:
			group.asserted = true
		case holder == holdsTerm && repeated:
			report(p.TermsTable, "a term is there twice")
		case holder == holdsWideRow && repeated:
			report(p.Tables[detail].Name, "a subject has two rows in one graph")
		case holder >= holdsQuad && repeated:
			report("", "a quad is twice in "+p.DescribeRelation(int(holder-holdsQuad)-int(physical.Tag(0))))
		case holder >= holdsQuad:
			group.relations, group.wanted = group.relations+1, detail
		}
		return ctx.Err()
	})
	if closeGroup(); whole {
		c.compareCount("", "quads", p.Quads, quads)
	}
	return sought, err
}
