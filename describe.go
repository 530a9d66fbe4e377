package relrdf

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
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
	// Relations lists the relations of the store's schema, in the schema's order.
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
	// Patterns says which triples the relation takes. Objects and Otherwise narrow that, as in docs/schemas.md.
	Patterns   []string        `json:"patterns"`
	Objects    []string        `json:"objects"`
	Otherwise  bool            `json:"otherwise"`
	Attributes []AttributeInfo `json:"attributes"`
}

// AttributeInfo says which position of a triple an attribute of a relation holds, and in which type.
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
	return engine.ReadTables(ctx, s.handle, func(state *datamap.Snapshot) (StoreDescription, error) {
		p := state.Schema()
		return StoreDescription{
			StoreInfo: s.Info(), Quads: p.Quads, NamedGraphs: p.NamedGraphs, Terms: p.Terms,
			SQLView: p.TriplesView, Prefixes: copyPrefixes(p.Prefixes), TrackSources: p.ProvenanceTable != "",
			Relations: convert(p.Logical.Relations, describer{p}.relation),
			Tables:    convert(p.Tables, describer{p}.table), Remainder: describer{p}.table(p.Remainder),
		}, nil
	})
}

// copyPrefixes never returns nil.
func copyPrefixes(prefixes map[string]string) map[string]string {
	return maps.Collect(maps.All(prefixes))
}

// columnType spells the type of a column as a schema file does. A column without a datatype holds any term.
func columnType(logical *schema.Logical, datatype string) string {
	return logical.FormatType(cmp.Or(datatype, schema.TypeTerm))
}

// describer spells the parts of a physical schema for people.
type describer struct{ *physical.Schema }

func (d describer) relation(r schema.Relation) RelationInfo {
	l := d.Logical
	return RelationInfo{
		Name: r.Name, Otherwise: r.Otherwise,
		Patterns: convert(r.Patterns, l.FormatPattern), Objects: convert(r.Objects, l.FormatType),
		Attributes: convert(r.Attributes, func(a schema.Attribute) AttributeInfo {
			info := AttributeInfo{Name: a.Name, Position: a.Position.String(), Type: l.FormatType(a.Type)}
			if a.Predicate != "" {
				info.Predicate = l.FormatType(a.Predicate)
			}
			return info
		}),
	}
}

func (d describer) table(t *physical.Table) TableInfo {
	info := TableInfo{Name: t.Name, Quads: d.Rows(t), Patterns: []string{}}
	contents := map[string]string{t.GraphColumn: "graph: term, or 0 for the default graph"}
	if t.IsRemainder() {
		contents[physical.TagColumn] = "the relation's place in the schema, or 0 for none"
	} else {
		relation := &d.Logical.Relations[t.Relation]
		info.Relation, info.Patterns = relation.Name, convert(tablePatterns(relation, t), d.Logical.FormatPattern)
	}
	for _, c := range t.Columns {
		content := [...]string{schema.Sub: "subject", schema.Pre: "predicate", schema.Obj: "object"}[c.Position]
		if c.Predicate != "" {
			content += " of " + d.Logical.FormatType(c.Predicate)
		}
		content += ": " + columnType(d.Logical, c.Datatype)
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
		info.Columns = append(info.Columns, ColumnInfo{c.Name, d.Dialect.TypeName(c.Type), contents[c.Name]})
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
			differs := func(p schema.Pattern) bool { return p[position].Var == "" && p[position].Term != term }
			patterns = slices.DeleteFunc(patterns, differs)
			for i := range patterns {
				patterns[i] = patterns[i].Bind(position, term)
			}
		}
	}
	return patterns
}

// Location says where a store keeps the matches of a triple pattern.
type Location struct {
	// Sources are the tables that a query reads for the pattern. A clustered table is listed once for each predicate.
	Sources []PatternSource `json:"sources"`
	// Overlap is set if one quad may be in two of them.
	Overlap bool `json:"overlap"`
	// Reason tells a reader why they were chosen. Its wording may change.
	Reason string `json:"reason"`
}

// PatternSource is a table that can hold matches of a pattern, with the place where it keeps each of their terms.
type PatternSource struct {
	Table string `json:"table"`
	// Quads estimates the quads that it has with the pattern's predicate.
	Quads     int64     `json:"quads"`
	Subject   TermPlace `json:"subject"`
	Predicate TermPlace `json:"predicate"`
	Object    TermPlace `json:"object"`
}

// TermPlace says where a table keeps one term of its triples. That is either a column, with its type as a schema spells
// it, or a constant that all rows share, in N-Triples.
type TermPlace struct {
	Column   string `json:"column,omitempty"`
	Type     string `json:"type,omitempty"`
	Constant string `json:"constant,omitempty"`
}

// Locate finds the tables and columns for a triple pattern such as "?s rdf:type ?o",
// which may use the prefixes of the schema and of the loaded files.
func (s *Store) Locate(ctx context.Context, pattern string) (Location, error) {
	return engine.ReadTables(ctx, s.handle, func(state *datamap.Snapshot) (Location, error) {
		p := state.Schema()
		parsed, err := p.Logical.ParsePattern(pattern, p.Prefixes)
		if err != nil {
			return Location{}, fault.Invalidf("%v", err)
		}
		choice := p.Alpha(parsed)
		return Location{convert(choice.Sources, describer{p}.source), choice.Overlap, choice.Reason}, nil
	})
}

func (d describer) source(src source.Source) PatternSource {
	tables := d.AllTables()
	table := tables[slices.IndexFunc(tables, func(t *physical.Table) bool { return t.Name == src.Table })]
	place := func(position schema.Position, terms source.TermMap) TermPlace {
		if column, ok := d.Beta(table, position, src.Predicate.Term.Value); ok {
			return TermPlace{Column: column.Name, Type: columnType(d.Logical, column.Datatype)}
		}
		return TermPlace{Constant: terms.Term.String()}
	}
	return PatternSource{
		Table: src.Table, Quads: int64(src.Rows), Subject: place(schema.Sub, src.Subject),
		Predicate: place(schema.Pre, src.Predicate), Object: place(schema.Obj, src.Object),
	}
}
