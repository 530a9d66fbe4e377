package sqlview

import (
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema"
)

// This file writes the views that have one row for each quad: that of the triples, and those of the predicates.

func (b *builder) triplesView() string {
	holdings, overlap := b.p.PossibleHoldings(rowcode.AnyTriple)
	reads := make([]*read, len(holdings))
	for i := range holdings {
		reads[i] = b.read(&holdings[i].Source, "")
	}
	return b.quads(triplesColumns(), reads, overlap)
}

func (b *builder) propertyView(view *schema.PropertyView) string {
	reads, overlap := b.reads(view.IRI, "", false)
	return b.quads(propertyColumns(view), reads, overlap)
}

func (b *builder) quads(columns []Column, reads []*read, overlap bool) string {
	names, items := make([]string, len(columns)), make([]string, len(columns))
	if b.SlowUnions && len(reads) == 1 {
		r := reads[0]
		for i, column := range columns {
			// A bare column has our collation already, and must stay as it is for its index.
			if items[i] = r.item(column); column.Type == schema.TextValue && strings.ContainsAny(items[i], "'(") {
				items[i] = b.Cast(items[i], dialect.Text)
			}
			items[i] += " AS " + column.Name
		}
		return r.selectFrom(items...)
	}
	for i, column := range columns {
		if names[i], items[i] = column.Name, "lex"; column.Type != schema.TextValue {
			items[i] = b.Cast("NULL", typeNamed(column.Type).sql)
		}
		items[i] += " AS " + column.Name
	}
	// This branch has no rows. It fixes the columns' names, types and collation.
	branches := []string{"SELECT " + strings.Join(items, ", ") + " FROM " + b.terms + " WHERE 1 = 0"}
	for _, r := range reads {
		for i, column := range columns {
			// The branches are grouped if there are many, and then the first of each group names the columns.
			if items[i] = r.item(column); len(branches)%maxUnionBranches == 0 {
				items[i] += " AS " + column.Name
			}
		}
		branches = append(branches, r.selectFrom(items...))
	}
	if overlap {
		return b.distinct(unionAll(branches), names...)
	}
	return unionAll(branches)
}

func (r *read) item(column Column) string {
	switch column.Name {
	case "graph":
		return r.text(&r.Graph)
	case "subject":
		return r.text(&r.Subject)
	case "predicate":
		return r.text(&r.Predicate)
	case "datatype":
		datatype, _ := r.literalParts()
		return datatype
	case "language":
		_, language := r.literalParts()
		return language
	}
	switch t := typeNamed(column.Type); t.sql {
	case dialect.Text:
		return r.text(&r.Object)
	case dialect.Boolean:
		return r.Cast(r.value(t), t.sql)
	default:
		return r.value(t)
	}
}
