package advisor

import (
	"cmp"
	"context"
	"encoding/binary"
	"hash/maphash"
	"slices"
	"strings"
	"unique"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Bounds on the memory of a census. What lies past them gets no advice of its own.
const (
	// A mark's value is a predicate's number, and objectBits of its object's hash.
	objectBits    = 48
	maxPredicates = 1<<(64-objectBits) - 1
	maxIRIBytes   = 1024
	// maxCandidates bounds the predicates that are counted in pairs.
	maxCandidates = 512
	maxClasses    = 4096
	// maxOwners bounds the classes that are counted for one predicate.
	maxOwners = 256
)

// Census gathers statistics about quads, which may be added in any order and more than once. Its counts are
// exact, because even one subject in a million with a second value keeps queries from reading a wide row in one
// step. To count exactly, it sorts 24 bytes for each quad in a temporary file.
type Census struct {
	seeds      [2]maphash.Seed
	marks      spool.Sorter
	byIRI      map[string]*predicate
	predicates []*predicate
	// classes has the objects of rdf:type by their hash.
	classes     map[uint64]string
	namedGraphs bool

	// The rest is set by tally. A subject counts once for each graph.
	quads, subjects int64
	// pairs counts the subjects of two candidates, by the greater place and the lesser.
	pairs [][]int64
}

// predicate is what is known of one predicate's quads.
type predicate struct {
	iri    string
	number uint64
	// seen counts duplicates too, as do bytes and types.
	seen, bytes int64
	// types counts the objects by the native type that suits them, or "".
	types map[string]int64

	quads, subjects int64
	// place is the index among the candidates, or -1.
	place int
	// owners counts a candidate's subjects by the hash of their class.
	owners map[uint64]int64
}

// NewCensus returns an empty census, which the caller must close.
func NewCensus() *Census {
	return &Census{
		seeds: [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()},
		byIRI: map[string]*predicate{}, classes: map[uint64]string{},
	}
}

// Close removes the temporary file.
func (c *Census) Close() { c.marks.Close() }

// Add counts a quad. It keeps no reference to it.
func (c *Census) Add(q rdf.Quad) error {
	c.namedGraphs = c.namedGraphs || !q.Graph.IsZero()
	var mark spool.Mark
	for i, seed := range c.seeds {
		binary.BigEndian.PutUint64(mark.Digest[8*i:], maphash.Comparable(seed, [2]rdf.Term{q.Subject, q.Graph}))
	}
	object := maphash.Comparable(c.seeds[0], [2]rdf.Term{q.Predicate, q.Object}) >> (64 - objectBits)
	mark.Value = maxPredicates<<objectBits | object
	if p := c.track(q.Predicate.Value); p != nil {
		mark.Value = p.number<<objectBits | object
		p.observe(q.Object)
	}
	if q.Predicate.Value == rdf.RDFType && q.Object.Kind == rdf.IRI && len(q.Object.Value) <= maxIRIBytes &&
		len(c.classes) < maxClasses && c.classes[object] == "" {
		c.classes[object] = strings.Clone(q.Object.Value)
	}
	return c.marks.Add(mark)
}

func (c *Census) track(iri string) *predicate {
	p := c.byIRI[iri]
	if p == nil && len(c.predicates) < maxPredicates && len(iri) <= maxIRIBytes {
		p = &predicate{iri: strings.Clone(iri), number: uint64(len(c.predicates)), types: map[string]int64{}, place: -1}
		c.byIRI[p.iri], c.predicates = p, append(c.predicates, p)
	}
	return p
}

func (p *predicate) observe(object rdf.Term) {
	datatype := ""
	if object.Kind == rdf.Literal {
		coded := termcode.Encode(object)
		datatype = physical.NativeType(&coded)
	}
	// Assigning to a map replaces its key, which would keep the caller's memory.
	p.types[unique.Make(datatype).Value()]++
	p.seen++
	p.bytes += int64(len(object.Value))
}

// byFrequency returns the predicates that a schema file can name, the most frequent first.
func (c *Census) byFrequency() []*predicate {
	sorted := slices.DeleteFunc(slices.Clone(c.predicates), func(p *predicate) bool { return !schema.CanName(p.iri) })
	slices.SortFunc(sorted, func(a, b *predicate) int {
		return cmp.Or(cmp.Compare(b.seen, a.seen), cmp.Compare(a.iri, b.iri))
	})
	return sorted
}

// tally reads the sorted quads subject by subject, and computes the exact counts.
func (c *Census) tally(ctx context.Context, candidates []*predicate) error {
	c.pairs = make([][]int64, len(candidates))
	for i, p := range candidates {
		p.place, p.owners, c.pairs[i] = i, map[uint64]int64{}, make([]int64, i)
	}
	var (
		last    spool.Mark
		present []*predicate
		classes []uint64
	)
	err := c.marks.Each(func(mark spool.Mark) error {
		newSubject := c.quads == 0 || mark.Digest != last.Digest
		if !newSubject && mark.Value == last.Value {
			return nil
		}
		if newSubject {
			c.countSubject(present, classes)
			c.subjects, present, classes = c.subjects+1, present[:0], classes[:0]
		}
		if number := mark.Value >> objectBits; number != maxPredicates {
			p := c.predicates[number]
			p.quads++
			if newSubject || number != last.Value>>objectBits {
				if p.subjects++; p.place >= 0 {
					present = append(present, p)
				}
			}
			if object := mark.Value & (1<<objectBits - 1); p.iri == rdf.RDFType && c.classes[object] != "" {
				classes = append(classes, object)
			}
		}
		c.quads, last = c.quads+1, mark
		return ctx.Err()
	})
	c.countSubject(present, classes)
	return err
}

func (c *Census) countSubject(present []*predicate, classes []uint64) {
	for i, p := range present {
		for _, q := range present[:i] {
			c.pairs[max(p.place, q.place)][min(p.place, q.place)]++
		}
		for _, class := range classes {
			if len(p.owners) < maxOwners || p.owners[class] > 0 {
				p.owners[class]++
			}
		}
	}
}

// together counts the subjects that have both of two candidates.
func (c *Census) together(p, q *predicate) int64 {
	return c.pairs[max(p.place, q.place)][min(p.place, q.place)]
}

// commonClass returns the class that most of the candidates' values belong to, or "".
func (c *Census) commonClass(candidates []*predicate) (iri string) {
	var values int64
	owned := map[string]int64{}
	for _, p := range candidates {
		values += p.subjects
		for class, subjects := range p.owners {
			owned[c.classes[class]] += subjects
		}
	}
	if iri, count := commonest(owned); 2*count > values {
		return iri
	}
	return ""
}

// commonest returns the key with the highest count; of several, the least.
func commonest(counts map[string]int64) (best string, most int64) {
	for key, count := range counts {
		if count > most || count == most && key < best {
			best, most = key, count
		}
	}
	return best, most
}
