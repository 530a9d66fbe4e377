package archive

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/schema/view"
)

// mapped is a table to archive, with what the view shows of it.
type mapped struct {
	table
	original *foreign.Table
	// title is the table's name in the view's sources.
	title string
	// relation is the SQL over which subject and object are built.
	relation string
	subject  source.TermMap
	// alone is set if a subject stands for one row of this table, and for no other row.
	alone bool
	// link is the property of a link table, and object its other end.
	link   string
	object source.TermMap
	// shownBy has the source of each column's literals, and referencedBy the properties of its foreign keys.
	shownBy      map[string]*source.Source
	referencedBy map[string][]string
	// misfits are the columns that the view cannot read.
	misfits []string

	// In a part, used marks the columns that were selected in some row, and thinned those that lost a value.
	used, thinned []bool
}

// identifies reports whether a column is one of the key's, which a part always has.
func (t *mapped) identifies(column string) bool {
	return slices.Contains(t.PrimaryKey, column) || builtFrom(t.subject, column)
}

func builtFrom(m source.TermMap, column string) bool {
	return slices.ContainsFunc(m.Keys, func(key source.Key) bool { return key.Column == column })
}

// mappedTables returns the tables that the view reads, with the columns that it shows.
func (w *writer) mappedTables(ctx context.Context) ([]*mapped, error) {
	isR2RML := w.view.Outline == nil
	if isR2RML && w.isPart() {
		return nil, fault.Invalidf("a view with an R2RML mapping can only be archived whole, " +
			"since its triples need not tell their rows")
	}
	var tables []*mapped
	for _, use := range w.view.Uses {
		t, err := w.readTable(ctx, use)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(tables, func(other *mapped) bool { return other.Name == t.Name }) {
			t.Name = cmp.Or(use.Schema, w.tx.Dialect().Name()) + "." + t.Name
		}
		t.class, tables = tableIRI(t.Name), append(tables, t)
	}
	if !isR2RML {
		if err := w.applyMapping(tables); err != nil {
			return nil, err
		}
	}
	tables = slices.DeleteFunc(tables, func(t *mapped) bool { return len(t.Columns) == 0 })
	for _, t := range tables {
		for _, key := range t.original.ForeignKeys {
			if parent := parentOf(tables, key); parent != nil && len(key.Columns) == len(key.References) {
				t.ForeignKeys = append(t.ForeignKeys, rebuild.ForeignKey{
					Columns: key.Columns, Table: parent.Name, References: key.References, Enforced: key.Enforced,
				})
			} else if t.hasAll(key.Columns) {
				w.warnKey(t.Name, key.Columns, noSuchKey)
			}
		}
	}
	return tables, nil
}

func parentOf(tables []*mapped, key foreign.ForeignKey) *mapped {
	for _, t := range tables {
		if t.original.Schema == key.Schema && t.original.Name == key.Table {
			return t
		}
	}
	return nil
}

func (w *writer) readTable(ctx context.Context, use view.TableUse) (_ *mapped, err error) {
	t := &mapped{shownBy: map[string]*source.Source{}, referencedBy: map[string][]string{}}
	if use.Query != "" {
		if t.original, err = foreign.InspectQuery(ctx, w.tx, use.Query); err != nil {
			return nil, err
		}
	} else {
		used := func(t *foreign.Table) bool { return t.Schema == use.Schema && t.Name == use.Name }
		t.original = w.view.Tables[slices.IndexFunc(w.view.Tables, used)]
	}
	t.Name, t.title, t.PrimaryKey, t.Uniques = use.Name, use.Title, t.original.PrimaryKey, t.original.Uniques
	t.relation, t.properties = t.original.Relation.SQL, map[string]string{}
	t.Columns, err = rebuild.Describe(ctx, w.tx, t.original)
	t.Columns = slices.DeleteFunc(t.Columns, func(c *rebuild.Column) bool {
		return !slices.ContainsFunc(use.Columns, func(used view.ColumnUse) bool { return used.Name == c.Name })
	})
	return t, err
}

// applyMapping works out which columns the view shows, and removes the others. It also finds the view's triples that
// can stand for a table's rows and values, so that the archive need not repeat those.
func (w *writer) applyMapping(tables []*mapped) error {
	sources, outlines := map[string][]*source.Source{}, map[string]view.TableOutline{}
	for i, s := range w.view.Sources {
		sources[s.Table] = append(sources[s.Table], &w.view.Sources[i])
	}
	for _, outline := range w.view.Outline {
		outlines[outline.Name] = outline
	}
	rivals := rivalsAmong(w.view.Sources)
	shown := map[*mapped][]string{}
	for _, t := range tables {
		if t.link = outlines[t.title].LinkProperty; t.link != "" && len(sources[t.title]) == 0 && w.isPart() {
			return fault.Invalidf("the link table %q refers to columns that are not in its rows' IRIs, "+
				"so the view can only be archived whole", t.Name)
		}
		shown[t] = t.follow(sources[t.title], rivals)
	}
	// A join shows a foreign key's values, if the view shows those that it refers to.
	for _, t := range tables {
		keys := outlines[t.title].ForeignKeys
		for _, key := range t.original.ForeignKeys {
			same := func(o view.ForeignKeyOutline) bool { return slices.Equal(o.Columns, key.Columns) }
			at := slices.IndexFunc(keys, same)
			parent := parentOf(tables, key)
			if at < 0 || parent == nil || !t.hasAll(key.Columns) || keys[at].Hidden && t.link == "" {
				continue
			}
			for _, name := range key.Columns {
				t.referencedBy[name] = append(t.referencedBy[name], keys[at].Property)
			}
			if covers(shown[parent], key.References) {
				shown[t] = append(shown[t], key.Columns...)
			} else if !covers(shown[t], key.Columns) {
				w.warnKey(t.Name, key.Columns, "the view hides its columns")
			}
		}
	}
	for _, t := range tables {
		hidden := func(c *rebuild.Column) bool { return !slices.Contains(shown[t], c.Name) }
		t.Columns = slices.DeleteFunc(t.Columns, hidden)
	}
	return nil
}

// follow learns from a table's sources how its rows appear, and returns the columns that they show.
func (t *mapped) follow(sources []*source.Source, rivals []*source.Source) (shown []string) {
	columnsOf := map[string][]string{}
	for _, s := range sources {
		t.relation, t.subject, t.alone = s.Relation.SQL, s.Subject, s.SubjectKey && t.link == ""
		if t.link != "" {
			t.object = s.Object
		}
		for _, key := range slices.Concat(s.Subject.Keys, s.Object.Keys) {
			shown = append(shown, key.Column)
		}
		if column, property := s.Object.Column, s.Predicate.Term.Value; column != "" {
			shown, t.shownBy[column] = append(shown, column), s
			columnsOf[property] = append(columnsOf[property], column)
		}
	}
	sharesSubjects := func(s *source.Source) bool { return s.Table != t.title && mayGive(s.Subject, t.subject) }
	if t.alone = t.alone && !slices.ContainsFunc(rivals, sharesSubjects); !t.alone {
		return shown
	}
	for property, columns := range columnsOf {
		if len(columns) == 1 && !strings.HasPrefix(property, namespace) {
			t.properties[columns[0]] = property
		}
	}
	for _, s := range sources {
		givesClass := func(other *source.Source) bool {
			return other != s && other.Predicate.Term == rdfType && mayGive(other.Object, s.Object)
		}
		if s.Predicate.Term == rdfType && s.Object.Term.Kind == rdf.IRI && !slices.ContainsFunc(rivals, givesClass) {
			t.class = s.Object.Term.Value
			break
		}
	}
	return shown
}

// rivalsAmong returns the sources whose subjects or classes could be confused with a table's own: all sources of
// rdf:type, and one source of literals for each set of rows.
func rivalsAmong(sources []source.Source) (rivals []*source.Source) {
	seen := map[int]bool{}
	for i, s := range sources {
		if s.Predicate.Term == rdfType || s.Object.Column != "" && !seen[s.RowSet] {
			rivals, seen[s.RowSet] = append(rivals, &sources[i]), true
		}
	}
	return rivals
}

// mayGive reports whether two maps of IRIs or blank nodes may give the same term.
func mayGive(a, b source.TermMap) bool {
	switch {
	case a.Template != nil && b.Template != nil:
		return a.Template.Overlaps(b.Template)
	case a.Template != nil:
		return a.Template.Admits(b.Term)
	case b.Template != nil:
		return b.Template.Admits(a.Term)
	}
	return a.Term == b.Term
}
