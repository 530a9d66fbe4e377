package physical

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// LayoutDefinition returns the table that holds a store's physical schema.
func LayoutDefinition(store string) dialect.Table {
	return dialect.Table{
		Name: LayoutTable(store),
		Columns: []dialect.Column{
			{Name: "part", Type: dialect.Text, Width: maxPartName},
			{Name: "version"},
			{Name: "body", Type: dialect.Text},
		},
		Key: []string{"part"},
	}
}

// GraphsDefinition returns the table of named graphs.
func (p *Schema) GraphsDefinition() dialect.Table {
	return dialect.Table{Name: p.GraphsTable, Columns: []dialect.Column{{Name: "id"}}, Key: []string{"id"}}
}

// TermsDefinition returns the dictionary's table.
func (p *Schema) TermsDefinition() dialect.Table {
	t := dialect.Table{Name: p.TermsTable, Columns: []dialect.Column{
		{Name: "id"},
		{Name: "hash"},
		{Name: "kind", Type: dialect.SmallInteger},
		{Name: "tag", Type: dialect.Text},
		{Name: "lex", Type: dialect.Text},
		{Name: "dbl", Type: dialect.Double, Nullable: true},
		{Name: "instant", Type: dialect.Timestamp, Nullable: true},
	}}
	if p.Dialect.ExactDecimals() {
		t.Columns = append(t.Columns, dialect.Column{Name: "num", Type: dialect.Decimal, Nullable: true})
	}
	if p.Dialect.StoresByKey() {
		t.Key = []string{"id"}
	}
	return t
}

// TermsIndexes returns the dictionary's indexes, the one on the hash first.
func (p *Schema) TermsIndexes(names Names) []dialect.Index {
	on := func(column string) dialect.Index {
		return dialect.Index{
			Name: names.claim(p.TermsTable + "_" + column), Table: p.TermsTable,
			Parts: []dialect.IndexPart{{Column: column}}, Primary: column == "id",
		}
	}
	if p.Dialect.Limits().NoIndexes {
		return nil
	}
	indexes := []dialect.Index{on("hash")}
	if !p.Dialect.StoresByKey() {
		indexes = append(indexes, on("id"))
	}
	if text, possible := p.TextIndex(names); possible {
		indexes = append(indexes, text)
	}
	return indexes
}

// tableDDL returns the statements that create a table and its indexes.
func (p *Schema) tableDDL(t *Table) []string { return p.statements(t.Definition(), t.Indexes) }

func (p *Schema) statements(t dialect.Table, indexes []dialect.Index) []string {
	if p.Dialect.DDLCommits() {
		t.Indexes, indexes = indexes, nil
	}
	statements := append([]string{p.Dialect.CreateTable(t)}, p.ShardingDDL(t.Name)...)
	for _, index := range indexes {
		statements = append(statements, p.Dialect.CreateIndex(index))
	}
	return statements
}

// DDL returns a script that creates the tables of a new store. Tables that depend on the data appear as
// comments, in which columns of type auto are shown as dictionary ids.
func DDL(l *schema.Logical, d dialect.Dialect, store string) string {
	names := Names{}
	draft := NewDraft(l, d, store, names)
	var script strings.Builder
	section := func(title, margin string, statements []string) {
		text := strings.Join(statements, ";\n") + ";"
		fmt.Fprintf(&script, "-- %s\n%s%s\n\n", title, margin, strings.ReplaceAll(text, "\n", "\n"+margin))
	}
	section("The physical schema and its statistics.", "", draft.statements(LayoutDefinition(store), nil))
	section("The named graphs.", "", draft.statements(draft.GraphsDefinition(), nil))
	section("The dictionary.", "", draft.statements(draft.TermsDefinition(), draft.TermsIndexes(names)))
	section("The remainder: quads that match no relation, or do not fit its table.", "",
		draft.tableDDL(draft.Remainder))
	for i := range l.Relations {
		r := &l.Relations[i]
		var examples []string
		if r.AutoCluster {
			examples = []string{"urn:first", "urn:second"}
		}
		key := TableKey{Relation: i}
		for position := schema.Sub; position <= schema.Obj; position++ {
			if r.NamedBy(position) {
				key.Terms[position] = rdf.NewIRI(strings.ToUpper(position.String()))
			}
		}
		statements := draft.tableDDL(draft.AddTable(draft.PlanTable(key, examples), names))
		if r.AwaitsData() {
			section("The relation "+r.Name+" gets tables of this form as data arrives.", "-- ", statements)
		} else {
			section("The relation "+r.Name+".", "", statements)
		}
	}
	return strings.TrimSuffix(script.String(), "\n")
}
