package physical

import (
	"cmp"
	"slices"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/schema"
)

// An object may have so many rows, or this share of them, in a table that is copied.
// More would crowd one shard.
const (
	crowdingRows  = 100
	crowdingShare = 0.01
)

// Placement says how a table that queries read is distributed over the nodes of a sharded store.
func (p *Schema) Placement(table string) sqltree.Placement {
	switch table {
	case p.TermsTable:
		if p.Sharding.ReplicatedDictionary {
			return sqltree.Placement{Sharded: p.GraphsTable}
		}
		fallthrough
	case p.GraphsTable:
		return sqltree.Placement{Key: "id", Colocated: true}
	case p.ProvenanceTable:
		return sqltree.Placement{Key: "s", Colocated: true}
	}
	t := p.Remainder
	isNamed := func(t *Table) bool { return t.Name == table || t.ObjectCopy == table }
	if i := slices.IndexFunc(p.Tables, isNamed); i >= 0 {
		t = p.Tables[i]
	} else if table != t.Name {
		return sqltree.Placement{}
	}
	if table == t.ObjectCopy {
		return sqltree.Placement{Key: t.ColumnAt(schema.Obj).Name, Colocated: true}
	}
	key := cmp.Or(t.ColumnAt(schema.Sub), &t.Columns[0])
	placement := sqltree.Placement{Key: key.Name, Colocated: key.Datatype == "", Copy: t.ObjectCopy}
	if t.ObjectCopy != "" {
		placement.CopyKey = t.ColumnAt(schema.Obj).Name
	}
	return placement
}

// ShardingDDL returns the statements that distribute a new table over the cluster, or none if the table stays on
// one server. The table of graphs must be distributed first, because the others are colocated with it.
func (p *Schema) ShardingDDL(table string) []string {
	if p.Sharding == nil {
		return nil
	}
	switch placement := p.Placement(table); {
	case placement.Key == "" && table != p.TermsTable:
		return nil
	case placement.Colocated && table != p.GraphsTable:
		return dialect.Distribution(p.Dialect, table, placement.Key, p.GraphsTable)
	default:
		return dialect.Distribution(p.Dialect, table, placement.Key, "")
	}
}

// WantsObjectCopy reports whether a table should get a second copy that is sharded by object. That is so for a
// large table of links that has no copy yet, and whose objects would spread evenly over the shards.
func (p *Schema) WantsObjectCopy(t *Table) bool {
	if p.Sharding == nil || p.Sharding.CopyRows == 0 ||
		t.ObjectCopy != "" || t.Clustered || len(t.Columns) != 2 || p.Rows(t) < p.Sharding.CopyRows {
		return false
	}
	subject, object := t.ColumnAt(schema.Sub), t.ColumnAt(schema.Obj)
	if subject == nil || object == nil || subject.Datatype != "" || object.Datatype != "" {
		return false
	}
	for _, rows := range p.totalOf(t, t.Relation).Positions[schema.Obj].Common {
		if rows > max(crowdingRows, crowdingShare*float64(p.Rows(t))) {
			return false
		}
	}
	return true
}

// AddObjectCopy chooses the names for a table's copy that is sharded by object, and returns the updated table.
func (d *Draft) AddObjectCopy(t *Table, names Names) *Table {
	t = t.Clone()
	copied := Table{Name: names.claim(t.namePlus("__by_o")), GraphColumn: t.GraphColumn}
	order := []*Column{t.ColumnAt(schema.Obj), t.ColumnAt(schema.Sub)}
	copied.addIndex(dialect.Index{Parts: copied.indexOn(order, false)}, names)
	copied.IndexGraphs(names)
	t.ObjectCopy, t.CopyIndexes = copied.Name, copied.Indexes
	d.SetTable(t)
	return t
}

// Names returns the table's name, and that of its copy if it has one.
func (t *Table) Names() []string {
	if t.ObjectCopy == "" {
		return []string{t.Name}
	}
	return []string{t.Name, t.ObjectCopy}
}

// DefinitionAs is like Definition, but uses the given name, which must be one of the table's Names.
func (t *Table) DefinitionAs(name string) dialect.Table {
	definition := t.Definition()
	definition.Name = name
	return definition
}
