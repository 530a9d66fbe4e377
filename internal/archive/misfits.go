package archive

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/schema/source"
)

// findMisfits looks for columns with a value that fails the view's queries, such as
// the date 0000-00-00. The archive holds those columns by their exact values alone.
func (w *writer) findMisfits(ctx context.Context, t *mapped) error {
	backend := rebuild.For(w.tx.Dialect())
	safe := func(c *rebuild.Column) bool { return !backend.MayMisfit(c) }
	suspects := slices.DeleteFunc(slices.Clone(t.Columns), safe)
	if len(suspects) == 0 {
		return nil
	}
	relation := t.original.Relation.SQL
	return rebuild.Scan(ctx, w.tx, relation, suspects, nil, func(values []rebuild.Value, _ []sql.NullString) error {
		for i, c := range suspects {
			if !slices.Contains(t.misfits, c.Name) && backend.Misfits(c, values[i]) {
				w.addMisfit(t, c.Name, values[i].Text)
			}
		}
		return nil
	})
}

// findIllTyped does the same for text that is not of the datatype that the mapping gives its column.
func (w *writer) findIllTyped(ctx context.Context, t *mapped) error {
	var texts []rebuild.Text
	var datatypes []string
	for _, s := range w.view.Sources {
		m := s.Object
		if s.Table != t.title || !m.Checked || m.Column == "" || slices.Contains(t.misfits, m.Column) {
			continue
		}
		read := cmp.Or(t.original.Column(m.Column).Lexical.Read, "$0")
		texts, datatypes = append(texts, rebuild.Text{Column: m.Column, SQL: read}), append(datatypes, m.Datatype)
	}
	if texts == nil {
		return nil
	}
	relation := t.original.Relation.SQL
	return rebuild.Scan(ctx, w.tx, relation, nil, texts, func(_ []rebuild.Value, read []sql.NullString) error {
		for i, text := range read {
			if text.Valid && !slices.Contains(t.misfits, texts[i].Column) && xsd.IllTyped(text.String, datatypes[i]) {
				w.addMisfit(t, texts[i].Column, text.String)
			}
		}
		return nil
	})
}

func (w *writer) addMisfit(t *mapped, column, value string) {
	w.warnf("table %q, column %q: the view cannot show %.60q, so the column is archived without the view's triples",
		t.Name, column, value)
	if t.misfits = append(t.misfits, column); builtFrom(t.subject, column) || builtFrom(t.object, column) {
		t.subject, t.object, t.alone = source.TermMap{}, source.TermMap{}, false
	}
}

// readsMisfit reports whether a source may fail on one of the table's values.
func (t *mapped) readsMisfit(s source.Source) bool {
	if len(t.misfits) == 0 || s.Relation == nil {
		return false
	}
	if s.Table != t.title {
		// A join has names of its own for the columns, and reads those of the subject.
		return len(s.Relation.Tables) > 1 && slices.Contains(s.Relation.Tables, t.original.Name) && !t.alone
	}
	termMaps := []source.TermMap{s.Graph, s.Subject, s.Predicate, s.Object}
	return slices.ContainsFunc(termMaps, func(m source.TermMap) bool {
		return slices.ContainsFunc(t.misfits, func(name string) bool { return m.Column == name || builtFrom(m, name) })
	})
}
