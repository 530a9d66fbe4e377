package schema

import (
	"maps"
	"slices"
)

// Document is the content of a schema file as plain data, for use by editors. Parse accepts its JSON encoding.
type Document struct {
	Name      string             `json:"name"`
	Prefixes  map[string]string  `json:"prefixes,omitempty"`
	Exclude   []string           `json:"exclude,omitempty"`
	Relations []DocumentRelation `json:"relations"`
}

// DocumentRelation is a Relation as a file spells it, without the defaults.
type DocumentRelation struct {
	Name       string              `json:"name"`
	Cluster    string              `json:"cluster,omitempty"`
	Patterns   []string            `json:"patterns,omitempty"`
	Objects    []string            `json:"objects,omitempty"`
	Otherwise  bool                `json:"otherwise,omitempty"`
	MinRows    int                 `json:"min_rows,omitempty"`
	MaxTables  int                 `json:"max_tables,omitempty"`
	Attributes []DocumentAttribute `json:"attributes"`
	Indexes    [][]string          `json:"indexes,omitempty"`
}

// DocumentAttribute is an Attribute as a file spells it.
type DocumentAttribute struct {
	Name      string `json:"name"`
	Position  string `json:"position"`
	Type      string `json:"type"`
	Predicate string `json:"predicate,omitempty"`
}

// Document returns the schema as a Document. Parsing its JSON encoding gives an Equal schema.
func (l *Logical) Document() Document {
	n := newNotation(l.Prefixes)
	d := Document{Name: l.Name, Prefixes: maps.Clone(l.Prefixes), Exclude: spellAll(l.Exclude, n.formatPattern)}
	for i := range l.Relations {
		d.Relations = append(d.Relations, n.documentRelation(&l.Relations[i]))
	}
	return d
}

func (n notation) documentRelation(r *Relation) DocumentRelation {
	d := DocumentRelation{Name: r.Name, Objects: spellAll(r.Objects, n.formatType), Otherwise: r.Otherwise}
	for _, index := range r.Indexes {
		d.Indexes = append(d.Indexes, slices.Clone(index))
	}
	if r.AutoCluster {
		d.Cluster = "auto"
	} else if !r.Clustered() {
		d.Patterns = spellAll(r.Patterns, n.formatPattern)
	}
	if r.MinRows != 1 {
		d.MinRows = r.MinRows
	}
	if r.MaxTables != DefaultMaxTables {
		d.MaxTables = r.MaxTables
	}
	for _, a := range r.Attributes {
		attribute := DocumentAttribute{Name: a.Name, Position: a.Position.String(), Type: n.formatType(a.Type)}
		if a.Predicate != "" {
			attribute.Predicate = n.formatIRI(a.Predicate)
		}
		d.Attributes = append(d.Attributes, attribute)
	}
	return d
}

func spellAll[T any](items []T, spell func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = spell(item)
	}
	return texts
}

// Namespaces returns the prefixes that the schema's file may use.
func (l *Logical) Namespaces() map[string]string { return newNotation(l.Prefixes) }
