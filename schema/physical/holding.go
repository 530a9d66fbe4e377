package physical

import (
	"cmp"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

// holdingsOf returns the tables of a relation that can match, and then its rows
// in the remainder if those can.
func (s *patternSearch) holdingsOf(relation int) []Holding {
	var holdings []Holding
	switch {
	case s.patterns.clustered[relation]:
		s.eachClusterColumn(relation, func(t *Table, column *Column) {
			holdings = s.appendHolding(holdings, t, relation, column)
		})
	case s.fixesTable(relation):
		if t := s.tableFor(relation, s.terms()); t != nil {
			if holdings = s.appendHolding(nil, t, relation, nil); s.allMatchesFit(t) {
				return holdings
			}
		}
	default:
		for _, number := range s.directory.byRelation[relation] {
			holdings = s.appendHolding(holdings, s.Tables[number], relation, nil)
		}
	}
	return s.appendHolding(holdings, s.Remainder, relation, nil)
}

// fixesTable reports whether the pattern's constants name one table of a relation.
func (s *patternSearch) fixesTable(relation int) bool {
	for position, named := range s.patterns.namedBy[relation] {
		if named && !s.constant(schema.Position(position)) {
			return false
		}
	}
	return true
}

func (s *patternSearch) allMatchesFit(t *Table) bool {
	for i := range t.Columns {
		column := &t.Columns[i]
		if column.Datatype != "" && (!s.constant(column.Position) || !column.Holds(&s.coded[column.Position])) {
			return false
		}
	}
	return true
}

// appendHolding appends the quads that a relation has in a table, or in one
// column of a clustered table, unless none of them can match.
func (s *patternSearch) appendHolding(holdings []Holding, t *Table, relation int, clustered *Column) []Holding {
	fixed, ids := t.Fixed, t.FixedIDs
	columns := [3]*Column{t.ColumnAt(schema.Sub), t.ColumnAt(schema.Pre), t.ColumnAt(schema.Obj)}
	key := statsKey{Table: t.Number, Relation: relation}
	if clustered != nil {
		fixed[schema.Pre], ids[schema.Pre] = rdf.NewIRI(clustered.Predicate), clustered.PredicateID
		columns[schema.Obj] = clustered
		key = s.keyFor(t, relation, clustered.Predicate)
	} else if s.constant(schema.Pre) {
		key = s.keyFor(t, relation, s.pattern[schema.Pre].Term.Value)
	}
	stats := cmp.Or(s.assumed, s.statsAt(key))
	if stats.Rows == 0 || !s.canMatch(fixed, columns, stats) {
		return holdings
	}
	src := source.Source{
		Table: t.Name, Rows: float64(stats.Rows),
		SubjectKey: t.Clustered || columns[schema.Pre] == nil && columns[schema.Obj] == nil,
		Graph:      source.TermMap{Kind: source.Constant, Distinct: 1},
	}
	if key.Scope == untrackedPredicates {
		src.Rows = max(1, src.Rows/max(1, stats.Positions[schema.Pre].Distinct))
	} else if s.assumed == nil {
		src.Tally = &tally{s.Schema, key, cmp.Or(fixed[schema.Pre], s.pattern[schema.Pre].Term)}
	}
	if t.Named || s.assumed != nil {
		src.Graph = source.TermMap{
			Kind: source.Dictionary, Column: t.GraphColumn, Distinct: float64(s.NamedGraphs + 1),
			Profile: s.GraphProfile,
		}
	}
	given := make([]string, 0, 4)
	if t.IsRemainder() {
		src.Where = []source.Condition{{Column: TagColumn, Values: []int64{Tag(relation)}}}
		given = append(given, TagColumn)
	}
	for position, column := range columns {
		if column != nil && s.constant(schema.Position(position)) {
			given = append(given, column.Name)
		}
	}
	for position, m := range src.Triple() {
		at := &stats.Positions[position]
		if column := columns[position]; column != nil {
			*m = columnMap(t, column, at, src.Rows, given)
			if !s.Dialect.IndexesSubstrings() {
				limits := s.Dialect.Limits()
				m.Indexed = m.Indexed && !limits.NoIndexes && (m.IndexPrefix == 0 || !limits.NoTextIndexes)
				m.IndexPrefix = 0
			}
		} else {
			*m = source.TermMap{
				Kind: source.Constant, Term: fixed[position], ID: ids[position], Profile: at.Profile, Distinct: 1,
			}
		}
	}
	if s.constant(schema.Pre) {
		src.Predicate.Distinct = 1
	}
	return append(holdings, Holding{src, relation, t})
}

func (s *patternSearch) canMatch(fixed [3]rdf.Term, columns [3]*Column, stats *Stats) bool {
	for i, slot := range s.pattern {
		classes := stats.Positions[i].Profile.Classes
		switch {
		case slot.Var != "":
			for j := range i {
				differ := columns[i] == nil && columns[j] == nil && fixed[i] != fixed[j]
				if s.pattern[j].Var == slot.Var && (differ || !classes.Meets(stats.Positions[j].Profile.Classes)) {
					return false
				}
			}
		case columns[i] == nil:
			if fixed[i] != slot.Term {
				return false
			}
		case !classes.Has(s.coded[i].Class) || !columns[i].Holds(&s.coded[i]):
			return false
		}
	}
	return true
}

func columnMap(t *Table, column *Column, stats *PositionStats, rows float64, given []string) source.TermMap {
	m := source.TermMap{
		Kind: source.Dictionary, Column: column.Name, Nullable: column.Predicate != "",
		Datatype: column.Datatype, Companion: column.Companion, Scale: column.Scale,
		Profile: stats.Profile, Distinct: max(1, stats.Distinct), Common: stats.Common,
	}
	if column.Datatype != "" {
		m.Kind = source.Native
	}
	// Within the sketch's error of one term for each row, that is the likely truth.
	if m.Distinct > 0.85*rows || t.Clustered && column.Position == schema.Sub {
		m.Distinct = rows
	}
	m.Indexed, m.IndexPrefix = t.indexFor(column.Name, given)
	return m
}
