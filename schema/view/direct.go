package view

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// directMapper applies the W3C Direct Mapping, and a file's overrides.
type directMapper struct {
	*overrides
	catalog *catalog
	byName  map[string]*directTable
}

// directTable is a table on its way to a triples map. The outline holds the decisions.
type directTable struct {
	*triplesMap
	override *tableOverride
	outline  TableOutline
	// references are in the order of the outline's foreign keys.
	references []foreign.ForeignKey
	allowed    map[string]bool
}

func mapDirectly(c *catalog, definition Definition) (*mapping, error) {
	o, err := readOverrides(definition)
	if err != nil {
		return nil, err
	}
	d := &directMapper{o, c, map[string]*directTable{}}
	tables := make([]*directTable, len(c.own))
	for i, table := range c.own {
		tables[i] = &directTable{triplesMap: &triplesMap{table: table}, allowed: c.allowedColumns(table.declared)}
		d.byName[table.declared.Name] = tables[i]
	}
	for _, override := range o.tables {
		if t := d.byName[override.name.Value]; t != nil {
			t.override = override
		} else if c.pinned == nil { // Otherwise the view never read it.
			o.failf(override.name, "there is no table %q%s", override.name.Value, suggestion(override.name.Value, c.ownNames()))
		}
	}
	for i, t := range tables {
		d.outlineTable(t)
		if err := d.chooseSubject(t, i+1); err != nil {
			return nil, cmp.Or(o.err, err)
		}
	}
	if o.err != nil {
		return nil, o.err
	}
	m := &mapping{base: o.base, prefixes: o.prefixes, outline: []TableOutline{}}
	for _, t := range tables {
		d.outlineColumns(t)
		d.outlineForeignKeys(t)
		if t.hasSubjects() {
			d.addRules(t)
			m.maps = append(m.maps, t.triplesMap)
		} else if !t.outline.Hidden {
			m.maps = append(m.maps, d.linkMap(t))
		}
		m.outline = append(m.outline, t.outline)
	}
	return m, o.err
}

func (t *directTable) hasSubjects() bool { return !t.outline.Hidden && !t.outline.Link }

func (d *directMapper) tableIRI(t *directTable) string { return d.base + iri.Safe(t.outline.Name) }

func (d *directMapper) outlineTable(t *directTable) {
	table := t.table.declared
	unlisted := t.override == nil
	if unlisted {
		t.override = &tableOverride{}
	}
	t.outline = TableOutline{
		Name: table.Name, Rows: int64(table.Rows), Classes: t.override.classes,
		Hidden:  t.override.hidden || unlisted && d.hideUnlisted || t.allowed == nil,
		CanLink: len(table.ForeignKeys) == 2, Link: t.override.link != nil,
		Columns: []ColumnOutline{}, ForeignKeys: []ForeignKeyOutline{},
	}
	if t.outline.Classes == nil {
		t.outline.Classes = []string{d.tableIRI(t)}
	}
	if len(t.outline.Classes) > 0 {
		t.outline.Class = t.outline.Classes[0]
	}
}

func (d *directMapper) chooseSubject(t *directTable, number int) error {
	table := t.table.declared
	switch {
	case t.override.template != nil:
		t.subject = t.override.subject
		for _, name := range t.subject.columns {
			if table.Column(name) == nil && t.allowed != nil {
				d.failf(t.override.template, "%s", noColumn(t.table, name))
			}
		}
	case len(table.PrimaryKey) > 0:
		t.subject = termRule{kind: rdf.IRI, columns: table.PrimaryKey}
		before := d.tableIRI(t) + "/"
		for _, name := range table.PrimaryKey {
			if t.hasSubjects() && !t.allowed[name] {
				return fault.Invalidf("the primary key of the source's table %q has changed: it now has the column %q", table.Name, name)
			}
			t.subject.texts, before = append(t.subject.texts, before+iri.Safe(name)+"="), ";"
		}
		t.subject.texts = append(t.subject.texts, "")
	case t.hasSubjects():
		// The letter after the number keeps the labels of two tables apart.
		t.subject = termRule{kind: rdf.Blank, texts: []string{fmt.Sprintf("t%dr", number), ""}, columns: []string{d.catalog.number(t.table)}}
	}
	if t.subject.kind == rdf.IRI {
		t.outline.Template = t.subject.constant.Value
		if !t.subject.isConstant() {
			t.outline.Template = formatTemplate(t.subject.texts, t.subject.columns)
		}
	}
	return nil
}

func noColumn(table *logicalTable, name string) string {
	what := fmt.Sprintf("the table %q", table.title)
	if table.query != "" {
		what = "the SQL query"
	}
	return fmt.Sprintf("%s has no column %q%s", what, name, suggestion(name, columnNames(table.declared)))
}

func (d *directMapper) outlineColumns(t *directTable) {
	table := t.table.declared
	overrides := map[string]propertyOverride{}
	for _, o := range t.override.columns {
		if table.Column(o.name.Value) == nil && d.catalog.pinned == nil {
			d.failf(o.name, "%s", noColumn(t.table, o.name.Value))
		}
		overrides[o.name.Value] = o
	}
	for _, column := range table.Columns {
		o := overrides[column.Name]
		t.outline.Columns = append(t.outline.Columns, ColumnOutline{
			Name: column.Name, Type: column.Declared, Key: slices.Contains(table.PrimaryKey, column.Name),
			Hidden:   o.hidden || t.hasSubjects() && !t.allowed[column.Name],
			Property: cmp.Or(o.property, d.tableIRI(t)+"#"+iri.Safe(column.Name)),
			Datatype: cmp.Or(o.datatype, naturalDatatype(column)), Language: o.language,
		})
	}
}

func (d *directMapper) outlineForeignKeys(t *directTable) {
	// Catalogs list foreign keys in orders of their own.
	names := columnNames(t.table.declared)
	t.references = slices.SortedStableFunc(slices.Values(t.table.foreignKeys()), func(a, b foreign.ForeignKey) int {
		return slices.Index(names, a.Columns[0]) - slices.Index(names, b.Columns[0])
	})
	for _, key := range t.references {
		safe := make([]string, len(key.Columns))
		for i, name := range key.Columns {
			safe[i] = iri.Safe(name)
		}
		outline := ForeignKeyOutline{
			Name: strings.Join(key.Columns, ";"), Columns: key.Columns, Table: key.Table,
			Property: d.tableIRI(t) + "#ref-" + strings.Join(safe, ";"),
		}
		for _, o := range t.override.foreignKeys {
			if o.name.Value == outline.Name {
				outline.Hidden, outline.Property = o.hidden, cmp.Or(o.property, outline.Property)
			}
		}
		t.outline.ForeignKeys = append(t.outline.ForeignKeys, outline)
	}
	for _, o := range t.override.foreignKeys {
		if d.catalog.pinned == nil || !o.hidden && !t.outline.Hidden {
			d.foreignKeyNamed(t, o.name)
		}
	}
}

// parentOf returns nil unless the view shows the rows that a foreign key refers to.
func (d *directMapper) parentOf(t *directTable, key foreign.ForeignKey) *triplesMap {
	parent := d.byName[key.Table]
	if parent == nil || key.Schema != "" || !parent.hasSubjects() || len(key.References) != len(key.Columns) {
		return nil
	}
	for _, pair := range pairsOf(key) {
		if !t.allowed[pair[0]] || !parent.allowed[pair[1]] {
			return nil
		}
	}
	return parent.triplesMap
}

func (d *directMapper) addRules(t *directTable) {
	for _, class := range t.outline.Classes {
		t.rules = append(t.rules, rule{predicate: iriRule(rdf.RDFType), object: iriRule(class)})
	}
	for _, column := range t.outline.Columns {
		if !column.Hidden {
			object := termRule{kind: rdf.Literal, columns: []string{column.Name}, datatype: column.Datatype, language: column.Language}
			t.rules = append(t.rules, rule{predicate: iriRule(column.Property), object: object})
		}
	}
	for i, key := range t.references {
		if parent, outline := d.parentOf(t, key), t.outline.ForeignKeys[i]; parent != nil && !outline.Hidden {
			t.rules = append(t.rules, referenceRule(t.table, outline.Property, parent, pairsOf(key)))
		}
	}
}

func referenceRule(child *logicalTable, property string, parent *triplesMap, on [][2]string) rule {
	if object, ok := parent.referenceFrom(child, on); ok {
		return rule{predicate: iriRule(property), object: object}
	}
	return rule{predicate: iriRule(property), object: parent.reference(), parent: parent, on: on}
}
