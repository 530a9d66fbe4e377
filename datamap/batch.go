package datamap

import (
	"fmt"
	"hash/maphash"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

const (
	// absentID is the id of a term that the dictionary is known to lack.
	absentID = -1
	// graphAt is the position of the graph in a quad.
	graphAt = 3
)

var hashSeed = maphash.MakeSeed()

// quad has the indexes in batch.terms of its subject, predicate, object and graph.
type quad [4]int32

// term is what the writer has worked out about a term of a batch.
type term struct {
	rdf.Term
	coded termcode.Coded
	// profile is worked out once, while the text is in the processor's cache.
	profile termcode.Profile
	hash    uint64
	// id is 0 until the dictionary has been asked.
	id int64
	// tally is scratch space for counting.
	tally int32
	// wanted is set while the term waits for its id, and created if it got a new one.
	wanted, created bool
}

// batch is a set of quads that holds each of their terms once. Term 0 is the default graph.
type batch struct {
	terms []term
	// buckets is an open-addressed table of indexes in terms.
	buckets []int32
	quads   []quad
	// known is such a table of indexes in quads, each plus 1.
	known  []int32
	wanted []int32
	// text holds copies of the terms' strings, which may point into large buffers.
	text  strings.Builder
	bytes int
	// repeats counts the quads that were given again.
	repeats int64
}

func newBatch() *batch {
	return &batch{terms: make([]term, 1, 8), buckets: make([]int32, 16), known: make([]int32, 16)}
}

// reset keeps the memory, apart from the text: rows under way still use it.
func (b *batch) reset() {
	clear(b.terms)
	clear(b.buckets)
	clear(b.known)
	*b = batch{terms: b.terms[:1], buckets: b.buckets, quads: b.quads[:0], known: b.known}
}

func (b *batch) add(q *rdf.Quad) error {
	coded, err := b.internQuad(q)
	if err == nil {
		b.put(coded)
	}
	return err
}

// put adds a quad whose terms are in the batch.
func (b *batch) put(coded quad) {
	bucket := b.bucketOf(coded)
	if *bucket != 0 {
		b.repeats++
		return
	}
	b.quads = append(b.quads, coded)
	*bucket = int32(len(b.quads))
	if 2*len(b.quads) > len(b.known) {
		b.known = make([]int32, 4*len(b.known))
		for i, q := range b.quads {
			*b.bucketOf(q) = int32(i + 1)
		}
	}
}

// bucketOf returns a quad's place in known, which is 0 if the batch lacks it.
func (b *batch) bucketOf(q quad) *int32 {
	mask := uint64(len(b.known) - 1)
	bucket := mix(mix(uint64(q[0])<<32|uint64(q[1]))+uint64(q[2])<<32+uint64(q[graphAt])) & mask
	for b.known[bucket] != 0 && b.quads[b.known[bucket]-1] != q {
		bucket = (bucket + 1) & mask
	}
	return &b.known[bucket]
}

func (b *batch) internQuad(q *rdf.Quad) (coded quad, err error) {
	switch {
	case !rowcode.IsResource(q.Subject):
		return coded, fault.Invalidf("cannot store %s as a subject, which must be an IRI or a blank node",
			describe(q.Subject))
	case q.Predicate.Kind != rdf.IRI:
		return coded, fault.Invalidf("cannot store %s as a predicate, which must be an IRI", describe(q.Predicate))
	case q.Object.IsZero():
		return coded, fault.Invalidf("cannot store a triple without an object")
	case !q.Graph.IsZero() && !rowcode.IsResource(q.Graph):
		return coded, badGraphName(q.Graph)
	}
	var previous quad
	if len(b.quads) > 0 {
		previous = b.quads[len(b.quads)-1]
	}
	for i, t := range [...]*rdf.Term{&q.Subject, &q.Predicate, &q.Object, &q.Graph} {
		switch {
		case t.IsZero():
		case (i == 0 || i == graphAt) && b.terms[previous[i]].Term == *t:
			coded[i] = previous[i]
		default:
			if coded[i], err = b.intern(t); err != nil {
				return coded, err
			}
		}
	}
	return coded, nil
}

func badGraphName(t rdf.Term) error {
	return fault.Invalidf("cannot store %s as the name of a graph, which must be an IRI or a blank node", describe(t))
}

func describe(t rdf.Term) string {
	if t.IsZero() {
		return "an unbound term"
	}
	return fmt.Sprintf("the term %.60q", t.Value)
}

func (b *batch) intern(t *rdf.Term) (int32, error) {
	hash := maphash.String(hashSeed, t.Value)
	if t.Kind == rdf.Literal && t.Datatype != rdf.XSDString {
		hash = mix(hash+maphash.String(hashSeed, t.Datatype)) + maphash.String(hashSeed, t.Lang)
	}
	mask := uint64(len(b.buckets) - 1)
	bucket := hash & mask
	for ; b.buckets[bucket] != 0; bucket = (bucket + 1) & mask {
		if known := &b.terms[b.buckets[bucket]]; known.hash == hash && known.Term == *t {
			return b.buckets[bucket], nil
		}
	}
	own := rdf.Term{Kind: t.Kind, Value: b.keep(t.Value), Datatype: rdf.XSDString, Lang: b.keep(t.Lang)}
	if t.Datatype != rdf.XSDString {
		own.Datatype = b.keep(t.Datatype)
	}
	coded := termcode.Encode(own)
	if problem := rowcode.FaultOf(&own, &coded); problem != "" {
		return 0, fault.Invalidf("cannot store %s: %s", describe(own), problem)
	}
	index := int32(len(b.terms))
	b.terms = append(b.terms, term{Term: own, coded: coded, profile: coded.Profile(), hash: hash})
	b.buckets[bucket] = index
	if 2*len(b.terms) > len(b.buckets) {
		b.growBuckets()
	}
	return index, nil
}

func (b *batch) keep(text string) string {
	if text == "" {
		return ""
	}
	b.bytes += len(text)
	if b.text.Cap()-b.text.Len() < len(text) {
		b.text = strings.Builder{}
		b.text.Grow(max(len(text), min(b.bytes+256, 1<<20)))
	}
	b.text.WriteString(text)
	return b.text.String()[b.text.Len()-len(text):]
}

func (b *batch) growBuckets() {
	b.buckets = make([]int32, 4*len(b.buckets))
	mask := uint64(len(b.buckets) - 1)
	for i := 1; i < len(b.terms); i++ {
		bucket := b.terms[i].hash & mask
		for b.buckets[bucket] != 0 {
			bucket = (bucket + 1) & mask
		}
		b.buckets[bucket] = int32(i)
	}
}

// want marks a term for the dictionary's next look-up.
func (b *batch) want(index int32) {
	if t := &b.terms[index]; index != 0 && t.id <= 0 && !t.wanted {
		t.wanted = true
		b.wanted = append(b.wanted, index)
	}
}

func (b *batch) triple(q quad) [3]rdf.Term {
	return [3]rdf.Term{b.terms[q[schema.Sub]].Term, b.terms[q[schema.Pre]].Term, b.terms[q[schema.Obj]].Term}
}

// hashOf is the same for a quad in every batch.
func (b *batch) hashOf(q quad) uint64 {
	var hash uint64
	for _, index := range q {
		hash = mix(hash + b.terms[index].hash)
	}
	return hash
}

// mix spreads each bit of x over the result.
func mix(x uint64) uint64 {
	x = (x ^ x>>32) * 0x9e3779b97f4a7c15
	x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
	return x ^ x>>32
}
