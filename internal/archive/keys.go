package archive

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// keyChecker finds the foreign keys that the archived rows do not satisfy, and rows that the view gives one subject.
type keyChecker struct {
	// marks has a digest of the values of each key. Its value is 0 for a row that can be referred to. Otherwise it is 1
	// more than the index of the claim that the row makes.
	marks  spool.Sorter
	claims []claim
	// For each table, by has the claims that its rows make, and to those that refer to its rows.
	by, to map[string][]int
}

// claim says that a foreign key holds in a table or, if key is nil, that the table's rows have different subjects.
type claim struct {
	table *mapped
	key   *rebuild.ForeignKey
}

func (k *keyChecker) expect(tables []*mapped) {
	k.by, k.to = map[string][]int{}, map[string][]int{}
	for _, t := range tables {
		k.by[t.Name], k.claims = append(k.by[t.Name], len(k.claims)), append(k.claims, claim{table: t})
		for i := range t.ForeignKeys {
			key := &t.ForeignKeys[i]
			sameTarget := func(n int) bool { return slices.Equal(k.claims[n].key.References, key.References) }
			if !slices.ContainsFunc(k.to[key.Table], sameTarget) {
				k.to[key.Table] = append(k.to[key.Table], len(k.claims))
			}
			k.by[t.Name], k.claims = append(k.by[t.Name], len(k.claims)), append(k.claims, claim{t, key})
		}
	}
}

func (k *keyChecker) add(t *mapped, r row) (err error) {
	mark := func(key *rebuild.ForeignKey, columns []string, value int) error {
		terms := []rdf.Term{{Value: key.Table}}
		for i, name := range columns {
			at := t.Index(name)
			if at < 0 || r.values[at].IsNull() {
				return nil
			}
			text := cmp.Or(r.lexical[at].String, r.values[at].Text)
			terms = append(terms, rdf.Term{Value: text, Datatype: key.References[i]})
		}
		return k.marks.Add(spool.Mark{Digest: digest(terms...), Value: uint64(value)})
	}
	for _, n := range k.to[t.Name] {
		err = errors.Join(err, mark(k.claims[n].key, k.claims[n].key.References, 0))
	}
	for _, n := range k.by[t.Name] {
		if key := k.claims[n].key; key != nil {
			err = errors.Join(err, mark(key, key.Columns, n+1))
		} else if t.alone && !r.subject.IsZero() {
			err = errors.Join(err, k.marks.Add(spool.Mark{Digest: digest(r.subject), Value: uint64(n + 1)}))
		}
	}
	return err
}

// check marks as inexact the foreign keys that have a value without a parent row, and refuses two rows with one
// subject.
func (k *keyChecker) check() error {
	var first spool.Mark
	return k.marks.Each(func(mark spool.Mark) error {
		repeated := mark.Digest == first.Digest
		if !repeated {
			first = mark
		}
		if first.Value == 0 {
			return nil
		}
		if c := k.claims[mark.Value-1]; c.key != nil {
			c.key.Inexact = true
		} else if repeated {
			const problem = "table %q has two rows whose keys are spelled alike, so the view takes them for one"
			return fmt.Errorf(problem, c.table.Name)
		}
		return nil
	})
}

// definitions returns the tables without the columns and keys that the archive does not hold.
func (w *writer) definitions(all []*mapped) (tables []*table) {
	byName := map[string]*table{}
	for _, m := range all {
		if w.isPart() && m.rows == 0 {
			continue
		}
		t := m.table
		t.Columns = nil
		for i, c := range m.Columns {
			if !w.isPart() || m.link != "" || m.used[i] {
				c.Nullable = c.Nullable || m.thinned[i]
				t.Columns = append(t.Columns, c)
			}
		}
		if len(t.Columns) == 0 {
			t.Columns = m.Columns[:1] // a table needs one
		}
		if len(t.PrimaryKey) > 0 && !t.hasAll(t.PrimaryKey) {
			w.warnf("table %q: the primary key is left out, since the view does not show all of it", t.Name)
			t.PrimaryKey = nil
		}
		t.Uniques = slices.DeleteFunc(slices.Clone(t.Uniques), func(key []string) bool { return !t.hasAll(key) })
		tables, byName[t.Name] = append(tables, &t), &t
	}
	for _, t := range tables {
		t.ForeignKeys = slices.DeleteFunc(t.ForeignKeys, func(key rebuild.ForeignKey) bool {
			var why string
			switch parent := byName[key.Table]; {
			case !t.hasAll(key.Columns):
				return true
			case parent == nil || !parent.hasKey(key.References):
				why = noSuchKey
			case key.Inexact && w.isPart():
				why = "the part lacks rows that it refers to"
			default:
				return false
			}
			w.warnKey(t.Name, key.Columns, why)
			return true
		})
	}
	return tables
}

const noSuchKey = "it refers to no key in the archive"

func (w *writer) warnKey(table string, columns []string, why string) {
	w.warnf("table %q: the foreign key (%s) is left out, since %s", table, strings.Join(columns, ", "), why)
}

func (t *table) hasKey(columns []string) bool {
	same := func(key []string) bool { return len(key) == len(columns) && covers(columns, key) }
	return slices.ContainsFunc(t.Keys(), same)
}

// covers reports whether columns include all of a key.
func covers(columns, key []string) bool {
	return !slices.ContainsFunc(key, func(name string) bool { return !slices.Contains(columns, name) })
}
