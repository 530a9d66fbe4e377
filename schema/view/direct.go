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
	byName  map[tableName]*directTable
}

// directTable is a table that is being turned into a triples map. Its outline records the decisions.
type directTable struct {
	*triplesMap
	override *tableOverride
	outline  TableOutline
	// references are in the order of the outline's foreign keys.
	references []foreign.ForeignKey
	allowed    map[string]bool
	// keyless, unless nil, maps the rows that have a NULL in their primary key.
	keyless *triplesMap
}

func mapDirectly(c *catalog, definition Definition) (*mapping, error) {
	o, err := readOverrides(definition)
	if err != nil {
		return nil, err
	}
	d := &directMapper{o, c, map[tableName]*directTable{}}
	tables, titles := make([]*directTable, len(c.own)), c.ownNames()
	for i, table := range c.own {
		tables[i] = &directTable{triplesMap: &triplesMap{table: table}}
		d.byName[nameOf(table.declared)] = tables[i]
	}
	for _, override := range o.tables {
		if at := slices.Index(titles, override.name.Value); at >= 0 {
			tables[at].override = override
		} else if c.checksNames() && len(titles) > 0 { // Otherwise the view never read it, or has a greater fault.
			o.failf(override.name, "there is no table %q%s", override.name.Value,
				suggestion(override.name.Value, titles))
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
			if m.maps = append(m.maps, t.triplesMap); t.keyless != nil {
				t.keyless.rules, m.maps = t.rules, append(m.maps, t.keyless)
			}
		} else if !t.outline.Hidden {
			m.maps = append(m.maps, d.linkMaps(t)...)
		}
		m.outline = append(m.outline, t.outline)
	}
	m.doubts = o.doubts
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
	t.allowed = d.catalog.allowedColumns(t)
	hidden := t.override.hidden || unlisted && d.hideUnlisted
	t.outline = TableOutline{
		Name: t.table.title, Rows: int64(table.Rows), Classes: t.override.classes,
		Hidden: hidden || t.allowed == nil, New: !hidden && t.allowed == nil,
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
	const inSubjects = "it is in the primary key, so the rows' IRIs show it; " +
		"give the table a template, with it or without"
	table := t.table.declared
	switch {
	case t.override.template != nil:
		t.subject = t.override.subject
		for _, name := range t.subject.columns {
			if table.Column(name) == nil && t.allowed != nil {
				d.failf(t.override.template, "%s", noColumn(t.table, name))
			}
		}
	case len(table.PrimaryKey) > 0 && (!t.hasSubjects() || !d.keepsSecret(t, table.PrimaryKey, inSubjects)):
		t.subject = termRule{kind: rdf.IRI, columns: table.PrimaryKey}
		before := d.tableIRI(t) + "/"
		for _, name := range table.PrimaryKey {
			if t.hasSubjects() && !t.allowed[name] {
				return fault.Invalidf("the primary key of the source's table %q now has the column %q, "+
					"which the view leaves out unless a refresh includes it", t.table.title, name)
			}
			t.subject.texts, before = append(t.subject.texts, before+iri.Safe(name)+"="), ";"
		}
		if t.subject.texts = append(t.subject.texts, ""); t.hasSubjects() {
			d.mapKeylessRows(t, number)
		}
	case t.hasSubjects():
		t.subject = d.blankNodes(t, t.table, number)
	}
	if t.subject.kind == rdf.IRI {
		t.outline.Template = t.subject.constant.Value
		if !t.subject.isConstant() {
			t.outline.Template = formatTemplate(t.subject.texts, t.subject.columns)
		}
	}
	return nil
}

func (d *directMapper) blankNodes(t *directTable, rows *logicalTable, number int) termRule {
	// The letter after the number keeps the labels of two tables apart.
	texts := []string{fmt.Sprintf("t%dr", number), ""}
	return termRule{kind: rdf.Blank, texts: texts, columns: []string{d.catalog.number(rows, d.unreadColumns(t)...)}}
}

// mapKeylessRows makes blank nodes of the rows that have a NULL in their primary key, once there are some.
func (d *directMapper) mapKeylessRows(t *directTable, number int) {
	switch rows := foreign.WithoutKey(d.catalog.tx.Dialect(), t.table.declared); {
	case rows == nil:
	case t.table.irregular:
		table := &logicalTable{Table: rows, title: d.catalog.uniqueTitle(t.table.title + " without key")}
		table.parts, table.keylessOf = []*logicalTable{t.table}, t.table.title
		t.keyless = &triplesMap{table: table, subject: d.blankNodes(t, table, number)}
	default:
		t.table.assumptions().keyless = rows
	}
}

// unreadColumns returns the columns that give no literal, and that no foreign key can need.
func (d *directMapper) unreadColumns(t *directTable) []string {
	linking := slices.Concat(keysOf(t.table.declared)...)
	for _, key := range t.table.foreignKeys() {
		linking = append(linking, key.Columns...)
	}
	for _, other := range d.catalog.own {
		for _, key := range other.foreignKeys() {
			if t.table.isTargetOf(key) {
				linking = append(linking, key.References...)
			}
		}
	}
	return slices.DeleteFunc(columnNames(t.table.declared), func(name string) bool {
		return t.allowed[name] && (!t.override.hides(name) || slices.Contains(linking, name))
	})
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
		if table.Column(o.name.Value) == nil && d.catalog.checksNames() {
			d.failf(o.name, "%s", noColumn(t.table, o.name.Value))
		}
		overrides[o.name.Value] = o
	}
	for _, column := range table.Columns {
		o := overrides[column.Name]
		t.outline.Columns = append(t.outline.Columns, ColumnOutline{
			Name: column.Name, Type: column.Declared, Key: slices.Contains(table.PrimaryKey, column.Name),
			Hidden:   o.hidden || t.hasSubjects() && !t.allowed[column.Name],
			New:      !o.hidden && (t.hasSubjects() || t.outline.New) && !t.allowed[column.Name],
			Included: t.hasSubjects() && t.allowed[column.Name] && d.catalog.isNew(table, column.Name),
			Property: cmp.Or(o.property, d.tableIRI(t)+"#"+iri.Safe(column.Name)),
			Datatype: cmp.Or(o.datatype, naturalDatatype(column)), Language: o.language, retyped: o.datatype != "",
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
		if parent := d.byName[tableName{schema: key.Schema, name: key.Table}]; parent != nil {
			outline.Table = parent.table.title
		}
		at := slices.IndexFunc(t.override.foreignKeys, func(o propertyOverride) bool {
			return o.name.Value == outline.Name
		})
		if at >= 0 {
			o := t.override.foreignKeys[at]
			outline.Hidden, outline.Property = o.hidden, cmp.Or(o.property, outline.Property)
		} else if t.hasSubjects() && d.parentsOf(t, key) != nil {
			outline.Hidden = d.keepsSecret(t, key.Columns, fmt.Sprintf(
				"its foreign key shows it; name %q under foreignKeys, with a property or as hidden", outline.Name))
		}
		t.outline.ForeignKeys = append(t.outline.ForeignKeys, outline)
	}
	for _, o := range t.override.foreignKeys {
		if d.catalog.checksNames() || !o.hidden && !t.outline.Hidden {
			d.foreignKeyNamed(t, o.name)
		}
	}
}

// parentsOf returns the maps of the rows that a foreign key refers to, or nil if the view does not show them.
func (d *directMapper) parentsOf(t *directTable, key foreign.ForeignKey) []*triplesMap {
	parent := d.byName[tableName{schema: key.Schema, name: key.Table}]
	if parent == nil || !parent.hasSubjects() || len(key.References) != len(key.Columns) {
		return nil
	}
	for _, pair := range pairsOf(key) {
		if !t.allowed[pair[0]] || !parent.allowed[pair[1]] {
			return nil
		}
	}
	if parent.keyless != nil && !containsAll(key.References, parent.table.PrimaryKey) {
		return []*triplesMap{parent.triplesMap, parent.keyless}
	}
	return []*triplesMap{parent.triplesMap}
}

func (d *directMapper) addRules(t *directTable) {
	for _, class := range t.outline.Classes {
		t.rules = append(t.rules, rule{predicate: iriRule(rdf.RDFType), object: iriRule(class)})
	}
	for _, column := range t.outline.Columns {
		if !column.Hidden {
			object := termRule{
				kind: rdf.Literal, columns: []string{column.Name},
				datatype: column.Datatype, language: column.Language, checked: column.retyped,
			}
			t.rules = append(t.rules, rule{predicate: iriRule(column.Property), object: object})
		}
	}
	for i, key := range t.references {
		outline := &t.outline.ForeignKeys[i]
		if outline.Hidden {
			continue
		}
		for _, parent := range d.parentsOf(t, key) {
			t.rules = append(t.rules, referenceRule(t.table, outline.Property, parent, pairsOf(key)))
			outline.shown = true
		}
	}
}

func referenceRule(child *logicalTable, property string, parent *triplesMap, on [][2]string) rule {
	if object, ok := parent.referenceFrom(child, on); ok {
		return rule{predicate: iriRule(property), object: object}
	}
	return rule{predicate: iriRule(property), object: parent.reference(), parent: parent, on: on}
}
