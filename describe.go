package relrdf

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// StoreDescription is the state of a store's tables at one moment.
type StoreDescription struct {
	StoreInfo
	Quads       int64 `json:"quads"`
	NamedGraphs int64 `json:"namedGraphs"`
	// Terms counts the entries of the dictionary.
	Terms int64 `json:"terms"`
	// SQLView names the SQL view that shows the quads as text.
	SQLView string `json:"sqlView"`
	// Prefixes maps the prefixes of the loaded files to their namespaces.
	Prefixes map[string]string `json:"prefixes"`
	// Relations lists those of the store's schema, in its order.
	Relations []RelationInfo `json:"relations"`
	// Tables lists the data tables in the order of their creation.
	Tables []TableInfo `json:"tables"`
	// Remainder holds the quads that have no place in Tables.
	Remainder TableInfo `json:"remainder"`
	// TrackSources is as in StoreOptions.
	TrackSources bool `json:"trackSources"`
}

// RelationInfo describes a relation in the words of a schema file.
type RelationInfo struct {
	Name string `json:"name"`
	// Patterns is the mapping gamma, which Objects and Otherwise narrow.
	Patterns   []string        `json:"patterns"`
	Objects    []string        `json:"objects"`
	Otherwise  bool            `json:"otherwise"`
	Attributes []AttributeInfo `json:"attributes"`
}

// AttributeInfo has the mappings delta, the position, and tau, the type.
type AttributeInfo struct {
	Name     string `json:"name"`
	Position string `json:"position"`
	Type     string `json:"type"`
	// Predicate is set for an object of a clustered relation.
	Predicate string `json:"predicate,omitempty"`
}

// TableInfo describes a table of a store.
type TableInfo struct {
	Name string `json:"name"`
	// Relation names the relation of the schema, and Patterns gives those of its
	// patterns that the table is for. The remainder has neither.
	Relation string   `json:"relation"`
	Patterns []string `json:"patterns"`
	// Quads counts the table's quads. A row of a clustered table holds several.
	Quads   int64        `json:"quads"`
	Columns []ColumnInfo `json:"columns"`
}

// ColumnInfo describes a column of a table.
type ColumnInfo struct {
	Name    string `json:"name"`
	SQLType string `json:"sqlType"`
	// Content tells a reader what the column holds. Its wording may change.
	Content string `json:"content"`
}

// Describe returns the store's tables, counts and prefixes.
func (s *Store) Describe(ctx context.Context) (StoreDescription, error) {
	snapshot, err := s.readTables(ctx)
	if err != nil {
		return StoreDescription{}, err
	}
	defer func() { _ = snapshot.Close() }()
	p := snapshot.Schema()
	description := StoreDescription{
		StoreInfo: s.Info(), Quads: p.Quads, NamedGraphs: p.NamedGraphs, Terms: p.Terms,
		SQLView: p.TriplesView, Prefixes: copyPrefixes(p.Prefixes), Remainder: describeTable(p, p.Remainder),
		TrackSources: p.ProvenanceTable != "", Relations: describeRelations(p.Logical), Tables: []TableInfo{},
	}
	for _, table := range p.Tables {
		description.Tables = append(description.Tables, describeTable(p, table))
	}
	return description, nil
}

// copyPrefixes never returns nil.
func copyPrefixes(prefixes map[string]string) map[string]string {
	return maps.Collect(maps.All(prefixes))
}

func describeRelations(l *schema.Logical) []RelationInfo {
	relations := make([]RelationInfo, len(l.Relations))
	for i, r := range l.Relations {
		info := RelationInfo{Name: r.Name, Objects: []string{}, Otherwise: r.Otherwise, Attributes: []AttributeInfo{}}
		for _, pattern := range r.Patterns {
			info.Patterns = append(info.Patterns, l.FormatPattern(pattern))
		}
		for _, object := range r.Objects {
			info.Objects = append(info.Objects, l.FormatType(object))
		}
		for _, a := range r.Attributes {
			attribute := AttributeInfo{Name: a.Name, Position: a.Position.String(), Type: l.FormatType(a.Type)}
			if a.Predicate != "" {
				attribute.Predicate = l.FormatType(a.Predicate)
			}
			info.Attributes = append(info.Attributes, attribute)
		}
		relations[i] = info
	}
	return relations
}

func describeTable(p *physical.Schema, t *physical.Table) TableInfo {
	info := TableInfo{Name: t.Name, Quads: p.Rows(t), Patterns: []string{}}
	contents := map[string]string{t.GraphColumn: "graph: term, or 0 for the default graph"}
	if t.IsRemainder() {
		contents[physical.TagColumn] = "the relation's place in the schema, or 0 for none"
	} else {
		info.Relation = p.Logical.Relations[t.Relation].Name
		for _, pattern := range tablePatterns(&p.Logical.Relations[t.Relation], t) {
			info.Patterns = append(info.Patterns, p.Logical.FormatPattern(pattern))
		}
	}
	for _, c := range t.Columns {
		content := [...]string{schema.Sub: "subject", schema.Pre: "predicate", schema.Obj: "object"}[c.Position]
		if c.Predicate != "" {
			content += " of " + p.Logical.FormatType(c.Predicate)
		}
		content += ": " + p.Logical.FormatType(cmp.Or(c.Datatype, schema.TypeTerm))
		if c.Scale > 0 {
			content += fmt.Sprintf(" times 10^%d", c.Scale)
		}
		contents[c.Name] = content
		contents[c.Companion] = "the spelling of " + c.Name + ", where it is not canonical"
		if c.Datatype == rdf.RDFLangString {
			contents[c.Companion] = "the language of " + c.Name
		}
	}
	for _, c := range t.Definition().Columns {
		info.Columns = append(info.Columns, ColumnInfo{Name: c.Name, SQLType: p.Dialect.TypeName(c.Type), Content: contents[c.Name]})
	}
	return info
}

// tablePatterns narrows a relation's patterns to one of its tables.
func tablePatterns(r *schema.Relation, t *physical.Table) []schema.Pattern {
	var patterns []schema.Pattern
	if r.AutoCluster {
		for _, c := range t.Columns {
			if c.Predicate != "" {
				patterns = append(patterns, r.Patterns[0].Bind(schema.Pre, rdf.NewIRI(c.Predicate)))
			}
		}
		return patterns
	}
	patterns = slices.Clone(r.Patterns)
	for position := schema.Sub; position <= schema.Obj; position++ {
		if term := t.Fixed[position]; r.NamedBy(position) {
			patterns = slices.DeleteFunc(patterns, func(p schema.Pattern) bool { return p[position].Var == "" && p[position].Term != term })
			for i := range patterns {
				patterns[i] = patterns[i].Bind(position, term)
			}
		}
	}
	return patterns
}
