package physical

import (
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Text is indexed by its first characters. At four bytes each, maxTextParts of
// them stay below PostgreSQL's limit on an index entry.
const (
	stringIndexPrefix = 32
	iriIndexPrefix    = 128
	maxTextParts      = 4
)

func (c *Column) indexPart() dialect.IndexPart {
	part := dialect.IndexPart{Column: c.Name}
	if c.Datatype == rdf.XSDAnyURI {
		part.Prefix = iriIndexPrefix
	} else if c.Type == dialect.Text {
		part.Prefix = stringIndexPrefix
	}
	return part
}

// planIndexes sets Key, Lookup and Indexes.
func (t *Table) planIndexes(d dialect.Dialect, declared [][]string, names Names) {
	orders := t.accessOrders()
	t.Lookup = t.indexOn(orders[0], true)
	if d.Limits().NoIndexes {
		return
	}
	hasText := slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Type == dialect.Text })
	if d.StoresByKey() && !hasText {
		for _, part := range t.Lookup {
			t.Key = append(t.Key, part.Column)
		}
		// Two spellings of one value are two terms.
		if object := t.ColumnAt(schema.Obj); object != nil && object.Companion != "" && !t.Clustered {
			t.Key = append(t.Key, object.Companion)
		}
	} else if len(indexable(d, t.Lookup)) > 0 {
		t.addIndex(dialect.Index{Parts: t.Lookup, Primary: t.Clustered && t.Lookup[0].Prefix == 0}, names)
	}
	if d.DDLCommits() {
		// It could not be added later.
		t.addIndex(t.graphIndex(), names)
	}
	wanted := make([][]dialect.IndexPart, 0, len(orders)+len(declared))
	for _, order := range orders[1:] {
		if !order[0].Prose {
			wanted = append(wanted, t.indexOn(order, false))
		}
	}
	for _, attributes := range declared {
		wanted = append(wanted, t.declaredIndex(attributes))
	}
	// The table's key counts as an index. Those that the schema declares are the last to go.
	if room := d.Limits().Indexes - len(t.Indexes) - 1; room > 0 && len(wanted) > room {
		own := len(wanted) - len(declared)
		wanted = slices.Concat(wanted[own:], wanted[:own])[:room]
	}
	for _, parts := range wanted {
		parts = indexable(d, parts)
		covers := func(other []dialect.IndexPart) bool {
			return len(other) >= len(parts) && slices.Equal(other[:len(parts)], parts)
		}
		if !covers(t.Lookup) && !slices.ContainsFunc(t.Indexes, func(i dialect.Index) bool { return covers(i.Parts) }) {
			t.addIndex(dialect.Index{Parts: parts}, names)
		}
	}
}

// indexable cuts an index off before its first text column, if the database cannot index text.
func indexable(d dialect.Dialect, parts []dialect.IndexPart) []dialect.IndexPart {
	i := slices.IndexFunc(parts, func(part dialect.IndexPart) bool { return part.Prefix > 0 })
	if i >= 0 && d.Limits().NoTextIndexes {
		return parts[:i]
	}
	return parts
}

// accessOrders returns the orders of columns that give each position an index:
// spo, pos and osp, or what the table has of them.
func (t *Table) accessOrders() [][]*Column {
	if t.Clustered {
		subject := t.ColumnAt(schema.Sub)
		orders := [][]*Column{{subject}}
		for i := range t.Columns {
			if column := &t.Columns[i]; column != subject {
				orders = append(orders, []*Column{column, subject})
			}
		}
		return orders
	}
	var columns []*Column
	for position := schema.Sub; position <= schema.Obj; position++ {
		if column := t.ColumnAt(position); column != nil {
			columns = append(columns, column)
		}
	}
	orders := make([][]*Column, len(columns))
	for i := range columns {
		orders[i] = slices.Concat(columns[i:], columns[:i])
	}
	return orders
}

// indexOn returns a covering index with the columns in the given order. A text column is included only at the start,
// or as the object after its predicate. It then ends the index, because the row must be read anyway.
func (t *Table) indexOn(order []*Column, lookup bool) []dialect.IndexPart {
	var parts []dialect.IndexPart
	if t.IsRemainder() {
		parts = append(parts, dialect.IndexPart{Column: TagColumn})
	}
	for i, column := range order {
		if column.Type != dialect.Text {
			parts = append(parts, column.indexPart())
		} else if i == 0 || i == 1 && !lookup && order[0].Position == schema.Pre {
			return append(parts, column.indexPart())
		}
	}
	return append(parts, dialect.IndexPart{Column: t.GraphColumn})
}

func (t *Table) declaredIndex(attributes []string) []dialect.IndexPart {
	var parts []dialect.IndexPart
	texts := 0
	for _, name := range attributes {
		i := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name })
		if i < 0 || texts == maxTextParts {
			break
		}
		parts = append(parts, t.Columns[i].indexPart())
		if t.Columns[i].Type == dialect.Text {
			texts++
		}
	}
	return parts
}

// namePlus returns the table's name with a suffix, shortened so that a number may still follow.
func (t *Table) namePlus(suffix string) string {
	return clipName(t.Name, dialect.MaxIdentifier-2*nameSuffixRoom) + suffix
}

func (t *Table) addIndex(index dialect.Index, names Names) {
	index.Table = t.Name
	index.Name = names.claim(t.namePlus("__i" + strconv.Itoa(len(t.Indexes)+1)))
	t.Indexes = append(t.Indexes, index)
}

// graphIndex finds the rows of a named graph. It leaves out the default graph,
// which most rows are in.
func (t *Table) graphIndex() dialect.Index {
	return dialect.Index{Parts: []dialect.IndexPart{{Column: t.GraphColumn}}, NonZero: t.GraphColumn}
}

// IndexesGraphs reports whether the table has the index on named graphs.
func (t *Table) IndexesGraphs() bool {
	return slices.ContainsFunc(t.Indexes, func(i dialect.Index) bool { return i.NonZero != "" })
}

// IndexGraphs adds the index on named graphs and returns it. It returns nil if the table already has that
// index.
func (t *Table) IndexGraphs(names Names) []dialect.Index {
	if t.IndexesGraphs() {
		return nil
	}
	t.addIndex(t.graphIndex(), names)
	return t.Indexes[len(t.Indexes)-1:]
}

// indexFor reports whether an index finds rows by a column once the given
// columns are known, and the prefix that it holds.
func (t *Table) indexFor(column string, given []string) (indexed bool, prefix int) {
	search := func(parts []dialect.IndexPart) bool {
		for _, part := range parts {
			if part.Column == column {
				prefix = part.Prefix
				return true
			}
			if part.Prefix != 0 || !slices.Contains(given, part.Column) {
				break
			}
		}
		return false
	}
	indexed = search(t.Lookup) || slices.ContainsFunc(t.Indexes, func(i dialect.Index) bool { return search(i.Parts) })
	return indexed, prefix
}
