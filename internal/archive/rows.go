package archive

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// row is a row that is being written.
type row struct {
	values []rebuild.Value
	// lexical has the lexical forms that the view gives the values.
	lexical []sql.NullString
	// subject is the row's term in the view, and object is the other end of a link. Either may be zero.
	subject, object rdf.Term
}

// writeRows adds to the view's triples what a restore of the table needs.
func (w *writer) writeRows(ctx context.Context, t *mapped) error {
	t.used, t.thinned = make([]bool, len(t.Columns)), make([]bool, len(t.Columns))
	if err := w.writeRowsOf(ctx, t, t.relation, t.subject); err != nil || !w.isPart() {
		return err
	}
	// A part knows its rows by their subjects, and those with a NULL in their key have subjects of another kind.
	if s := w.view.Keyless(t.title); s != nil {
		return w.writeRowsOf(ctx, t, s.Relation.SQL, s.Subject)
	}
	return nil
}

func (w *writer) writeRowsOf(ctx context.Context, t *mapped, relation string, subject source.TermMap) error {
	var texts []rebuild.Text
	for _, c := range t.Columns {
		read := cmp.Or(t.original.Column(c.Name).Lexical.Read, "$0")
		if slices.Contains(t.misfits, c.Name) {
			read = "NULL"
		}
		texts = append(texts, rebuild.Text{Column: c.Name, SQL: read})
	}
	for _, key := range slices.Concat(subject.Keys, t.object.Keys) {
		texts = append(texts, rebuild.Text{Column: key.Column, SQL: cmp.Or(key.Field.Read, "$0")})
	}
	columns, keys := len(t.Columns), len(subject.Keys)
	write := func(values []rebuild.Value, read []sql.NullString) error {
		lexical, ends := read[:columns], read[columns:]
		r := row{values, lexical, build(subject, ends[:keys]), build(t.object, ends[keys:])}
		if w.isPart() && !w.narrow(t, r) {
			return nil
		}
		t.rows++
		return errors.Join(w.writeRow(t, r), w.keys.add(t, r))
	}
	return rebuild.Scan(ctx, w.tx, relation, t.Columns, texts, write)
}

func build(m source.TermMap, keys []sql.NullString) rdf.Term {
	if m.Template == nil {
		return m.Term
	}
	texts := make([]string, len(keys))
	for i, key := range keys {
		if texts[i] = key.String; !key.Valid {
			return rdf.Term{}
		}
	}
	return rdf.Term{Kind: m.Template.Kind, Value: m.Template.Build(texts)}
}

func (w *writer) has(terms ...rdf.Term) bool { return w.written.Has(digest(terms...)) }

// triple returns the predicate and object with which the view shows a cell, if it does.
func (t *mapped) triple(r row, column int) (property, literal rdf.Term) {
	s := t.shownBy[t.Columns[column].Name]
	if s == nil || !r.lexical[column].Valid {
		return property, literal
	}
	literal = rdf.Term{Kind: rdf.Literal, Datatype: s.Object.Datatype, Lang: s.Object.Language}
	literal.Value = r.lexical[column].String
	return s.Predicate.Term, literal
}

// narrow reports whether a row belongs to the part, and empties the cells that do not.
func (w *writer) narrow(t *mapped, r row) bool {
	if t.link != "" {
		return w.has(r.subject, rdf.NewIRI(t.link), r.object)
	}
	if !w.has(r.subject) {
		return false
	}
	hasLink := func(property string) bool { return w.has(r.subject, rdf.NewIRI(property)) }
	for i, c := range t.Columns {
		property, literal := t.triple(r, i)
		shown := w.partRows != nil || t.identifies(c.Name) || w.has(r.subject, property, literal) ||
			slices.ContainsFunc(t.referencedBy[c.Name], hasLink)
		if t.used[i] = t.used[i] || shown; !shown && !r.values[i].IsNull() {
			r.values[i], t.thinned[i] = rebuild.Value{}, true
		}
	}
	return true
}

func (w *writer) writeRow(t *mapped, r row) error {
	node, class := r.subject, rdf.NewIRI(t.class)
	named := t.alone && !node.IsZero()
	if !named {
		node = rdf.NewIRI(fmt.Sprintf("%s/row/%d", tableIRI(t.Name), t.rows))
	}
	if !w.has(node, rdfType, class) {
		if named && t.class != tableIRI(t.Name) && !w.isPart() {
			return fmt.Errorf("the view does not have its row %s", node)
		}
		if err := w.data.write(node, rdfType, class); err != nil {
			return err
		}
	}
	for i, c := range t.Columns {
		if r.values[i].IsNull() {
			continue
		}
		if property, literal := t.triple(r, i); named && t.properties[c.Name] != "" && !literal.IsZero() {
			present := w.has(node, property, literal)
			if !present && w.isPart() && !w.has(node, property) {
				if err := w.data.write(node, property, literal); err != nil {
					return err
				}
				present = true
			}
			if present && rebuild.For(w.tx.Dialect()).Natural(c, literal.Value) == r.values[i] {
				continue
			}
		}
		if err := w.data.write(node, rdf.NewIRI(columnIRI(t.Name, c.Name)), exactTerm(r.values[i])); err != nil {
			return err
		}
	}
	return nil
}
