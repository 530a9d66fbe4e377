package advisor

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

const (
	// dominantShare is the part of its objects that must fit a predicate's native column.
	dominantShare = 0.8
	// proseBytes is the mean length past which text would crowd the other columns off a page.
	proseBytes = 100
)

// column is a predicate with the type that its objects are to have.
type column struct {
	*predicate
	// datatype is a native type, or schema.TypeTerm.
	datatype string
	// dominant is the commonest native type, and misfits counts the objects of any other.
	dominant string
	misfits  int64
	// group is the wide table that the column is in, or nil.
	group *group
}

// newColumn picks a type. Objects that do not fit a native column go to the
// remainder, and every read of the predicate becomes a union. That pays only where
// queries compute with the values.
func newColumn(p *predicate, d *demand) *column {
	c := &column{predicate: p, datatype: schema.TypeTerm}
	dominant, fitting := commonest(p.types)
	if dominant == "" || float64(fitting) < dominantShare*float64(p.seen) {
		return c
	}
	c.dominant, c.misfits = dominant, p.seen-fitting
	if c.misfits == 0 || d.compared[p.iri] || d.reads[p.iri] == 0 {
		c.datatype = dominant
	}
	return c
}

func (c *column) isText() bool { return c.datatype == rdf.XSDString || c.datatype == rdf.RDFLangString }

func (c *column) isProse() bool { return c.isText() && c.bytes > proseBytes*c.seen }

func (c *column) isMultiValued() bool { return c.quads > c.subjects }

// spills reports whether some objects will be in the remainder.
func (c *column) spills() bool { return c.misfits > 0 && c.datatype != schema.TypeTerm }

// fitsRow reports whether a wide table can hold all of the predicate's quads.
// Classes are left out, since the next load is likely to bring a second one.
func (c *column) fitsRow() bool {
	return c.place >= 0 && !c.isMultiValued() && !c.spills() && c.iri != rdf.RDFType
}
