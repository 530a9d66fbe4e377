package view

import (
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// This file describes a view to those who may read it, but must not learn what else its database holds.

const (
	// WithheldSQL is shown in place of SQL that may name something that the view hides.
	WithheldSQL = "-- Only administrators see this SQL."
	// withheldName stands for a hidden column from which IRIs are built, or by which rows are joined.
	withheldName = "hidden"
)

// shownColumns returns the columns whose names readers may know: in an R2RML mapping those that
// give any term, and else those that give a literal.
func (v *View) shownColumns() map[*logicalTable]map[string]bool {
	shown := map[*logicalTable]map[string]bool{}
	for _, m := range v.mapping.maps {
		if shown[m.table] == nil {
			shown[m.table] = map[string]bool{}
		}
		for _, r := range m.rules {
			terms := []termRule{m.subject, r.graph, r.predicate}
			if r.parent == nil {
				terms = append(terms, r.object)
			}
			for _, term := range terms {
				if v.Outline == nil || term.kind == rdf.Literal {
					for _, name := range term.columns {
						shown[m.table][name] = true
					}
				}
			}
		}
	}
	return shown
}

// R2RMLForReaders is like R2RML, but leaves out SQL and the names of hidden columns.
func (v *View) R2RMLForReaders() []byte { return v.printR2RML(true) }

// MayNameHidden reports whether a SQL statement may reveal the name of a column that the view hides.
func (v *View) MayNameHidden(sql string) bool {
	shown := v.shownColumns()
	for _, t := range v.tables {
		isNamed := func(column string) bool {
			return !shown[t][column] && strings.Contains(sql, v.dialect.Quote(column))
		}
		if t.query != "" ||
			strings.Contains(sql, t.declared.Relation.SQL) && slices.ContainsFunc(columnNames(t.declared), isNamed) {
			return true
		}
	}
	return false
}

// OutlineForReaders returns the tables, columns and foreign keys that give triples.
func (v *View) OutlineForReaders() []TableOutline {
	tables := []TableOutline{}
	for _, table := range v.Outline {
		if !table.Hidden {
			tables = append(tables, table.forReaders())
		}
	}
	return tables
}

func (t TableOutline) forReaders() TableOutline {
	t.Columns = slices.DeleteFunc(slices.Clone(t.Columns), func(c ColumnOutline) bool { return c.Hidden || t.Link })
	withhold := func(names []string) []string {
		names = slices.Clone(names)
		for i, name := range names {
			if !slices.ContainsFunc(t.Columns, func(c ColumnOutline) bool { return c.Name == name }) {
				names[i] = withheldName
			}
		}
		return names
	}
	if texts, columns, err := parseTemplate(t.Template); err == nil {
		t.Template = formatTemplate(texts, withhold(columns))
	}
	if t.Link {
		// Its key and its foreign keys are named after columns that give no literal.
		t.Template, t.LinkFrom = "", ""
	}
	keys := t.ForeignKeys
	t.ForeignKeys = []ForeignKeyOutline{}
	for _, key := range keys {
		if key.shown {
			key.Columns = withhold(key.Columns)
			key.Name = strings.Join(key.Columns, ";")
			t.ForeignKeys = append(t.ForeignKeys, key)
		}
	}
	return t
}
