package relrdf

import (
	"cmp"
	"context"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
)

// Location says where a store keeps the matches of a triple pattern.
type Location struct {
	// Sources are the tables that a query reads for the pattern: the mapping alpha.
	// A clustered table is listed once for each predicate.
	Sources []PatternSource `json:"sources"`
	// Overlap is set if one quad may be in two of them.
	Overlap bool `json:"overlap"`
	// Reason tells a reader why they were chosen. Its wording may change.
	Reason string `json:"reason"`
}

// PatternSource is a table, with the place of each position: the mapping beta.
type PatternSource struct {
	Table string `json:"table"`
	// Quads estimates the quads that it has with the pattern's predicate.
	Quads     int64     `json:"quads"`
	Subject   TermPlace `json:"subject"`
	Predicate TermPlace `json:"predicate"`
	Object    TermPlace `json:"object"`
}

// TermPlace is a column with its type as a schema spells it, or else the constant,
// in N-Triples, that all rows share.
type TermPlace struct {
	Column   string `json:"column,omitempty"`
	Type     string `json:"type,omitempty"`
	Constant string `json:"constant,omitempty"`
}

// Locate finds the tables and columns for a triple pattern such as "?s rdf:type ?o",
// which may use the prefixes of the schema and of the loaded files.
func (s *Store) Locate(ctx context.Context, pattern string) (Location, error) {
	snapshot, err := s.readTables(ctx)
	if err != nil {
		return Location{}, err
	}
	defer func() { _ = snapshot.Close() }()
	p := snapshot.Schema()
	parsed, err := p.Logical.ParsePattern(pattern, p.Prefixes)
	if err != nil {
		return Location{}, fault.Invalidf("%v", err)
	}
	tables := map[string]*physical.Table{}
	for _, t := range p.AllTables() {
		tables[t.Name] = t
	}
	choice := p.Alpha(parsed)
	location := Location{Sources: []PatternSource{}, Overlap: choice.Overlap, Reason: choice.Reason}
	for _, src := range choice.Sources {
		place := func(position schema.Position, terms source.TermMap) TermPlace {
			if column, ok := p.Beta(tables[src.Table], position, src.Predicate.Term.Value); ok {
				return TermPlace{Column: column.Name, Type: p.Logical.FormatType(cmp.Or(column.Datatype, schema.TypeTerm))}
			}
			return TermPlace{Constant: terms.Term.String()}
		}
		location.Sources = append(location.Sources, PatternSource{
			Table: src.Table, Quads: int64(src.Rows),
			Subject: place(schema.Sub, src.Subject), Predicate: place(schema.Pre, src.Predicate), Object: place(schema.Obj, src.Object),
		})
	}
	return location, nil
}
