package sqlview

import (
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// Description says what a view shows.
type Description struct {
	Name string
	// Kind is "triples", "class" or "property", and IRI is the class or the predicate.
	Kind, IRI string
	Columns   []Column
	// MoreColumns is as in schema.ClassView.
	MoreColumns bool
}

// Column is a column of a view.
type Column struct {
	Name string
	Type schema.ValueType
	// Property is the predicate whose values the column shows, if it is a class's.
	Property string
}

// List describes a store's views, in the order of Names.
func List(p *physical.Schema) []Description {
	list := []Description{{Kind: "triples", Columns: triplesColumns()}}
	if views := p.Definitions.SQLViews; views != nil {
		for _, class := range views.Classes {
			columns := textColumns("subject", "incomplete")
			for _, c := range class.Columns {
				columns = append(columns, Column{c.Name, c.Type, views.Properties[c.Property].IRI})
			}
			list = append(list, Description{"", "class", class.IRI, columns, class.MoreColumns})
		}
		for _, property := range views.Properties {
			list = append(list, Description{Kind: "property", IRI: property.IRI, Columns: propertyColumns(&property)})
		}
	}
	for i, name := range Names(p) {
		list[i].Name = name
	}
	return list
}

func textColumns(names ...string) (columns []Column) {
	for _, name := range names {
		columns = append(columns, Column{Name: name, Type: schema.TextValue})
	}
	return columns
}

func triplesColumns() []Column {
	return textColumns("graph", "subject", "predicate", "object", "datatype", "language")
}

func propertyColumns(view *schema.PropertyView) []Column {
	columns := textColumns("subject", "value", "object", "datatype", "language", "graph")
	columns[1].Type = view.Types[0]
	for _, t := range view.Types[1:] {
		if t != schema.TextValue { // The column object has the text.
			columns = append(columns, Column{Name: "value_" + string(t), Type: t})
		}
	}
	return columns
}
