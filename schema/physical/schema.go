package physical

import (
	"maps"
	"slices"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Schema is a logical schema as it exists in one store. It never changes once
// published, and is safe for concurrent use.
type Schema struct {
	// Version increases with every committed write. A writer's uncommitted states have negative versions, which
	// are unique within the process.
	Version int64
	// Instance distinguishes a store from an earlier one of the same name.
	Instance string
	// Generation increases when the tables are renumbered. Every Part from an earlier generation is then
	// invalid.
	Generation int64
	Logical    *schema.Logical
	Dialect    dialect.Dialect
	Header
	// Prefixes are the prefixes that the loaded files declared.
	Prefixes map[string]string
	// Definitions are replaced as a whole, never changed in place.
	Definitions schema.Definitions
	// Tables lists the data tables in the order of their creation.
	Tables []*Table
	// Remainder holds the quads that have no place in Tables.
	Remainder *Table

	patterns  *patternIndex
	directory *tableDirectory
	stats     map[statsKey]*Stats
}

// Header holds the names and counts that concern a store as a whole.
type Header struct {
	// TermsTable is the dictionary, and GraphsTable lists the named graphs.
	TermsTable  string `json:"termsTable"`
	GraphsTable string `json:"graphsTable"`
	// TriplesView names the SQL view that shows the quads as text. ViewDigest identifies its definition.
	TriplesView string `json:"triplesView"`
	ViewDigest  int64  `json:"viewDigest"`
	// Terms counts the rows of the dictionary, and NamedGraphs those of GraphsTable.
	Terms       int64 `json:"terms"`
	NamedGraphs int64 `json:"namedGraphs"`
	// GraphProfile is the profile of the graphs' names.
	GraphProfile termcode.Profile `json:"graphProfile"`
	// Quads counts the quads of all graphs.
	Quads int64 `json:"quads"`
	// Blanks is the last number used in the label of a blank node.
	Blanks int64 `json:"blanks"`
	// AnalyzedTerms is what Terms was when the database last analysed the dictionary.
	AnalyzedTerms int64 `json:"analyzedTerms"`
	// RemovedTerms counts the terms that compaction took out. Their ids are never
	// used again, so the last id is Terms + RemovedTerms.
	RemovedTerms int64 `json:"removedTerms,omitempty"`
	// Retired names the tables that compaction took out of the layout, and that
	// earlier snapshots may still read.
	Retired []string `json:"retired,omitempty"`
	// Move is nil unless the store is being moved to another schema or backend, or such a move still has to be
	// cleaned up.
	Move *Move `json:"move,omitempty"`
	// Rename is nil unless the last write was a rename that the catalog had yet to follow.
	Rename *Rename `json:"rename,omitempty"`
	// Sharding is nil unless the tables are spread over a cluster.
	Sharding *dialect.Sharding `json:"sharding,omitempty"`
	History
}

// Beta returns the column that holds a position of a table's triples. There is
// none where the pattern or the table's name fixes the term. For the object of
// a clustered table, it is the column of the given predicate.
func (p *Schema) Beta(t *Table, position schema.Position, predicate string) (Column, bool) {
	for _, column := range t.Columns {
		if column.Position == position && (column.Predicate == "" || column.Predicate == predicate) {
			return column, true
		}
	}
	return Column{}, false
}

// AllTables returns the data tables and the remainder.
func (p *Schema) AllTables() []*Table { return append(slices.Clip(p.Tables), p.Remainder) }

// Table returns the present state of the table with the given number.
func (p *Schema) Table(number int) *Table {
	if number == remainderNumber {
		return p.Remainder
	}
	return p.Tables[number]
}

// TableCount returns the number of a relation's tables.
func (p *Schema) TableCount(relation int) int { return len(p.directory.byRelation[relation]) }

// Clusters reports whether a relation has a clustered table with a column for the predicate.
func (p *Schema) Clusters(relation int, predicate string) bool {
	_, ok := p.directory.byCluster[clusterKey{relation, predicate}]
	return ok
}

// Rows returns the number of quads in a table. In the remainder, a quad counts
// once for each relation that it belongs to.
func (p *Schema) Rows(t *Table) int64 {
	if t.Number != remainderNumber {
		return p.totalOf(t, t.Relation).Rows
	}
	var rows int64
	for relation := NoRelation; relation < len(p.Logical.Relations); relation++ {
		rows += p.totalOf(t, relation).Rows
	}
	return rows
}

// TableKey identifies a table by its relation and the terms in its name. The tables of an AutoCluster relation
// are found by predicate instead.
type TableKey struct {
	Relation int
	// Terms has a term for each position that has a placeholder in the relation's name.
	Terms [3]rdf.Term
}

// KeyOf returns the key of the table in which a relation would store a triple.
func (p *Schema) KeyOf(relation int, triple [3]rdf.Term) TableKey {
	for position, named := range p.patterns.namedBy[relation] {
		if !named {
			triple[position] = rdf.Term{}
		}
	}
	return TableKey{relation, triple}
}

type clusterKey struct {
	relation  int
	predicate string
}

type clusterColumn struct{ table, column int }

// tableDirectory finds the numbers of tables.
type tableDirectory struct {
	byKey      map[TableKey]int
	byCluster  map[clusterKey]clusterColumn
	byRelation map[int][]int
}

func newTableDirectory() *tableDirectory {
	return &tableDirectory{map[TableKey]int{}, map[clusterKey]clusterColumn{}, map[int][]int{}}
}

func (d *tableDirectory) clone() *tableDirectory {
	return &tableDirectory{maps.Clone(d.byKey), maps.Clone(d.byCluster), maps.Clone(d.byRelation)}
}

// appendTable needs p to have a directory of its own.
func (p *Schema) appendTable(t *Table) {
	p.Tables = append(p.Tables, t)
	d := p.directory
	d.byRelation[t.Relation] = append(slices.Clip(d.byRelation[t.Relation]), t.Number)
	if !t.Clustered {
		d.byKey[p.KeyOf(t.Relation, t.Fixed)] = t.Number
	}
	for i, column := range t.Columns {
		if column.Predicate != "" {
			d.byCluster[clusterKey{t.Relation, column.Predicate}] = clusterColumn{t.Number, i}
		}
	}
}

// clone shares the directory, the prefixes, the definitions and each table and statistic.
func (p *Schema) clone() *Schema {
	c := *p
	c.Tables, c.stats = slices.Clone(p.Tables), maps.Clone(p.stats)
	return &c
}

// Move records that a store is being moved to another schema or backend, or that the move still has to be
// cleaned up.
type Move struct {
	// Twin, if set, is the Instance of a second copy of the store, which may exist on Backend. Each copy names
	// the other, and only the catalog says which one is current.
	Twin    string `json:"twin,omitempty"`
	Backend string `json:"backend,omitempty"`
}

// HasTwin reports whether there may be a second copy. If so, the catalog must be checked before this one is
// used.
func (m *Move) HasTwin() bool { return m != nil && m.Twin != "" }
