package view

import (
	"slices"

	"github.com/relrdf/relrdf/dialect/foreign"
)

// logicalTable is what a triples map reads: a table, a query, or a join of two.
type logicalTable struct {
	// Table has a column for the row's number, if that is needed.
	*foreign.Table
	// title is unique in the view.
	title string
	// declared is the table or query as the database describes it. A join has none.
	declared *foreign.Table
	query    string
	keys     [][]string
	used     map[string]bool
	// parts are the tables of which a join or a choice of rows is made.
	parts []*logicalTable
	// keylessOf is the title of the table of whose rows it has those with a NULL in their primary key.
	keylessOf string
	// assumed is nil if nothing needs a check, as in a table that is known to be irregular.
	assumed   *assumptions
	irregular bool
}

func keysOf(table *foreign.Table) [][]string {
	keys := slices.Clone(table.Uniques)
	if len(table.PrimaryKey) > 0 {
		keys = append(keys, table.PrimaryKey)
	}
	return keys
}

// hasKeyIn reports whether values for the columns, none of them NULL, identify a row.
func (t *logicalTable) hasKeyIn(columns []string) bool {
	return slices.ContainsFunc(t.keys, func(key []string) bool { return containsAll(columns, key) })
}

func (t *logicalTable) use(columns ...string) {
	if t.used == nil {
		t.used = map[string]bool{}
	}
	for _, column := range columns {
		t.used[column] = true
	}
}

func (t *logicalTable) foreignKeys() []foreign.ForeignKey {
	if t.declared == nil {
		return nil
	}
	return t.declared.ForeignKeys
}

func (t *logicalTable) isTargetOf(key foreign.ForeignKey) bool {
	return t.declared != nil && t.query == "" && t.declared.Schema == key.Schema && t.declared.Name == key.Table
}

// guarantees reports whether the database finds a row of parent for each of ours that has no NULL there.
func (t *logicalTable) guarantees(parent *logicalTable, on [][2]string) bool {
	return slices.ContainsFunc(t.foreignKeys(), func(key foreign.ForeignKey) bool {
		return key.Enforced && parent.isTargetOf(key) && sameSet(pairsOf(key), on)
	})
}

func columnNames(table *foreign.Table) []string {
	names := make([]string, len(table.Columns))
	for i, column := range table.Columns {
		names[i] = column.Name
	}
	return names
}
