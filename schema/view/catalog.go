package view

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/internal/fault"
)

// catalog reads the definitions of a view's tables, and keeps one logicalTable for each.
type catalog struct {
	tx *dialect.Tx
	// own has the tables of the SQL schemas that the view maps, and all has every declared one so far.
	own, all []*logicalTable
	byName   map[tableName]*logicalTable
	joins    map[string]*join
	titles   map[string]bool
	// pinned is nil for a new view.
	pinned    map[tableName]TableUse
	refresh   *Refresh
	irregular []string
}

type tableName struct{ schema, name, query string }

func nameOf(table *foreign.Table) tableName { return tableName{schema: table.Schema, name: table.Name} }

func readCatalog(ctx context.Context, tx *dialect.Tx, definition Definition) (*catalog, error) {
	c := &catalog{
		tx: tx, refresh: definition.Refresh, irregular: definition.Irregular,
		byName: map[tableName]*logicalTable{}, joins: map[string]*join{}, titles: map[string]bool{},
	}
	schemas := definition.Schemas
	if len(schemas) == 0 {
		schemas = []string{""}
	}
	for _, schema := range schemas {
		tables, err := foreign.InspectSchema(ctx, tx, schema)
		if err != nil {
			return nil, err
		} else if len(tables) == 0 && schema != "" && definition.Pinned == nil {
			return nil, noTableIn(ctx, tx, fmt.Sprintf("the source's schema %q", schema))
		}
		for _, table := range tables {
			title := table.Name
			if len(schemas) > 1 {
				title = schema + "." + table.Name
			}
			// Two spellings may name one schema.
			if c.byName[nameOf(table)] == nil {
				c.own = append(c.own, c.add(nameOf(table), title, table))
			}
		}
	}
	return c, c.pin(ctx, definition.Pinned)
}

func (c *catalog) add(name tableName, title string, table *foreign.Table) *logicalTable {
	if c.byName[name] == nil {
		c.byName[name] = &logicalTable{
			Table: table, title: c.uniqueTitle(title), declared: table, query: name.query, keys: keysOf(table),
		}
		c.byName[name].irregular = slices.Contains(c.irregular, c.byName[name].title)
		c.all = append(c.all, c.byName[name])
	}
	return c.byName[name]
}

func (c *catalog) uniqueTitle(wanted string) string {
	title := wanted
	for n := 2; c.titles[title]; n++ {
		title = fmt.Sprintf("%s %d", wanted, n)
	}
	c.titles[title] = true
	return title
}

// find returns nil if there is no such table.
func (c *catalog) find(ctx context.Context, name tableName) (*logicalTable, error) {
	if known := c.byName[name]; known != nil {
		return known, nil
	}
	if name.query != "" {
		return c.inspectQuery(ctx, name.query)
	}
	table, err := foreign.InspectTable(ctx, c.tx, name.schema, name.name)
	if err != nil || table == nil {
		return nil, err
	}
	return c.add(nameOf(table), strings.TrimPrefix(table.Schema+"."+table.Name, "."), table), nil
}

func (c *catalog) inspectQuery(ctx context.Context, query string) (*logicalTable, error) {
	table, err := foreign.InspectQuery(ctx, c.tx, query)
	if err != nil {
		if ctx.Err() != nil {
			return nil, err
		}
		return nil, fault.Invalidf("the SQL query fails: %w", err)
	}
	return c.add(tableName{query: query}, "query", table), nil
}

func (c *catalog) ownNames() []string {
	names := make([]string, len(c.own))
	for i, table := range c.own {
		names[i] = table.title
	}
	return names
}

// number adds a column of row numbers to a table without a key, and returns its name. The numbers may follow the
// order of the rows' values, so the unread columns, which are not part of the view, are left out of that order.
func (c *catalog) number(table *logicalTable, unread ...string) string {
	numbered, column := foreign.Numbered(c.tx.Dialect(), table.Table, unread...)
	table.Table, table.keys = numbered, append(table.keys, []string{column.Name})
	return column.Name
}

// join is an inner join of two tables, with the names that it gives to the columns of each.
type join struct {
	table         *logicalTable
	child, parent map[string]string
}

func (c *catalog) join(child, parent *logicalTable, on [][2]string) *join {
	id := fmt.Sprintf("%q %q %q", child.title, parent.title, on)
	if known := c.joins[id]; known != nil {
		return known
	}
	for _, pair := range on {
		child.use(pair[0])
		parent.use(pair[1])
	}
	table, childColumns, parentColumns := foreign.Join(c.tx.Dialect(), child.Table, parent.Table, on)
	j := &join{
		table: &logicalTable{
			Table: table, title: c.uniqueTitle(child.title + " join " + parent.title), keys: keysOf(table),
			parts: []*logicalTable{child, parent},
		},
		child: namesOf(childColumns), parent: namesOf(parentColumns),
	}
	for _, childKey := range child.keys {
		for _, parentKey := range parent.keys {
			j.table.keys = append(j.table.keys, slices.Concat(renamed(childKey, j.child), renamed(parentKey, j.parent)))
		}
	}
	c.joins[id] = j
	return j
}

func namesOf(columns map[string]*foreign.Column) map[string]string {
	names := make(map[string]string, len(columns))
	for name, column := range columns {
		names[name] = column.Name
	}
	return names
}
