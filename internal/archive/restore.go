package archive

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

// Restore rebuilds an archive's tables in the database at a URL. It has read and
// checked the whole archive before it connects.
func Restore(ctx context.Context, dir, url string) (Summary, error) {
	c, err := readSchema(ctx, filepath.Join(dir, schemaFile))
	if err != nil {
		return Summary{}, err
	}
	a := newAssembler(c, filepath.Join(dir, dataFile))
	defer a.close()
	if err := a.read(ctx); err != nil {
		return Summary{}, err
	}
	if err := a.assemble(ctx); err != nil {
		return Summary{}, err
	}
	tables := make([]*rebuild.Table, len(c.tables))
	for i, t := range c.tables {
		tables[i] = &t.Table
	}
	db, err := backends.OpenForRestore(url)
	if err != nil {
		return Summary{}, err
	}
	rows := func(visit func(int, string, []rebuild.Value) error) error { return a.each(ctx, visit) }
	warnings, err := rebuild.Into(ctx, db, c.origin, tables, rows)
	if err := cmp.Or(err, db.Close()); err != nil {
		return Summary{}, err
	}
	return c.summary(warnings), nil
}

// assembler makes rows of triples that come in any order, in temporary files.
type assembler struct {
	*contents
	path    string
	classes map[rdf.Term]int
	// numbers gives each property that holds a column a short name. For each table and column, cells has the short name
	// of the property of its exact values, and that of the view's own property.
	numbers map[string]string
	cells   [][][2]string

	// A record of triples is a property's short name and a literal, or a table's class and a subject that is its row.
	// bySubject sorts the offsets of those records, and inOrder sorts the offsets of the finished rows.
	triples, rows      spool.Spool
	bySubject, inOrder spool.Sorter
}

func newAssembler(c *contents, path string) *assembler {
	a := &assembler{contents: c, path: path, classes: map[rdf.Term]int{}, numbers: map[string]string{}}
	number := func(property string) string {
		if property != "" && a.numbers[property] == "" {
			a.numbers[property] = strconv.Itoa(len(a.numbers))
		}
		return a.numbers[property]
	}
	for i, t := range c.tables {
		var cells [][2]string
		for _, column := range t.Columns {
			cells = append(cells, [2]string{number(columnIRI(t.Name, column.Name)), number(t.properties[column.Name])})
		}
		a.classes[rdf.NewIRI(t.class)], a.cells = i, append(a.cells, cells)
	}
	return a
}

func (a *assembler) close() {
	a.triples.Close()
	a.rows.Close()
	a.bySubject.Close()
	a.inOrder.Close()
}

func (a *assembler) read(ctx context.Context) error {
	var sum checksum
	err := readTriples(ctx, a.path, func(q rdf.Quad) error {
		sum.add(q)
		record := []rdf.Term{{Value: a.numbers[q.Predicate.Value]}, q.Object}
		if _, isClass := a.classes[q.Object]; isClass && q.Predicate == rdfType {
			record = []rdf.Term{q.Object, q.Subject}
		} else if record[0].Value == "" || q.Object.Kind != rdf.Literal {
			return nil
		}
		if err := a.bySubject.Add(spool.Mark{Digest: digest(q.Subject), Value: a.triples.Offset()}); err != nil {
			return err
		}
		return a.triples.Add(record)
	})
	switch {
	case err != nil:
		return err
	case sum.triples != a.data.triples:
		return fault.Invalidf("%s has been cut short or changed: it has %d triples, and not %d",
			a.path, sum.triples, a.data.triples)
	case sum != a.data:
		return fault.Invalidf("%s has been changed: its checksum is wrong", a.path)
	}
	return nil
}

// subject gathers the triples of one subject.
type subject struct {
	digest spool.Digest
	// term is set once the subject is known as a row of table, by the triple at offset.
	term     rdf.Term
	table    int
	offset   uint64
	literals map[string]rdf.Term
	// twice is set if it is a row of a second table too.
	twice bool
}

// several stands for the literals of a property that has more than one.
var several = ours("several")

func (a *assembler) assemble(ctx context.Context) error {
	counts := make([]int64, len(a.tables))
	s := subject{literals: map[string]rdf.Term{}}
	finish := func() error {
		if s.term.IsZero() {
			return ctx.Err()
		}
		counts[s.table]++
		return a.addRow(s)
	}
	err := a.bySubject.Each(func(mark spool.Mark) error {
		if mark.Digest != s.digest {
			if err := finish(); err != nil {
				return err
			}
			clear(s.literals)
			s = subject{digest: mark.Digest, literals: s.literals}
		}
		record, err := a.triples.At(mark.Value)
		if err != nil {
			return err
		}
		switch number, term := record[0].Value, record[1]; {
		case term.Kind != rdf.Literal:
			s.twice, s.term, s.offset = !s.term.IsZero(), term, mark.Value
			s.table = a.classes[record[0]]
		case s.literals[number].IsZero():
			s.literals[number] = term
		default:
			s.literals[number] = several
		}
		return ctx.Err()
	})
	if err == nil {
		err = finish()
	}
	a.triples.Close()
	a.bySubject.Close()
	for i, t := range a.tables {
		if err == nil && counts[i] != t.rows {
			err = fault.Invalidf("%s has %d rows of table %q, and not %d", a.path, counts[i], t.Name, t.rows)
		}
	}
	return err
}

func (a *assembler) addRow(s subject) error {
	t := a.tables[s.table]
	if s.twice {
		return fault.Invalidf("%s: %s is a row of table %q and of another", a.path, s.term, t.Name)
	}
	row := make([]rdf.Term, len(t.Columns), len(t.Columns)+1)
	for i, numbers := range a.cells[s.table] {
		exact, natural := s.literals[numbers[0]], s.literals[numbers[1]]
		if _, ok := exactValue(exact); !ok || exact.IsZero() && natural == several {
			return fault.Invalidf("%s: table %q, column %q, row %s: it has several values, or a malformed one",
				a.path, t.Name, t.Columns[i].Name, s.term)
		}
		if row[i] = exact; exact.IsZero() && !natural.IsZero() {
			row[i] = exactTerm(rebuild.For(a.origin).Natural(t.Columns[i], natural.Value))
		}
	}
	// Rows keep the order of the file, which is mostly that of their key.
	mark := spool.Mark{Value: a.rows.Offset()}
	binary.BigEndian.PutUint64(mark.Digest[:], uint64(s.table))
	binary.BigEndian.PutUint64(mark.Digest[8:], s.offset)
	if err := a.inOrder.Add(mark); err != nil {
		return err
	}
	return a.rows.Add(append(row, s.term))
}

func (a *assembler) each(ctx context.Context, visit func(table int, name string, row []rebuild.Value) error) error {
	return a.inOrder.Each(func(mark spool.Mark) error {
		record, err := a.rows.At(mark.Value)
		if err != nil {
			return err
		}
		table, row := int(binary.BigEndian.Uint64(mark.Digest[:])), make([]rebuild.Value, len(record)-1)
		for i := range row {
			row[i], _ = exactValue(record[i])
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		return visit(table, a.tables[table].rowName(row, record[len(row)]), row)
	})
}

// rowName names a row by its primary key, or else by its subject in data.nt.
func (t *table) rowName(row []rebuild.Value, subject rdf.Term) string {
	if len(t.PrimaryKey) == 0 {
		return subject.String()
	}
	parts := make([]string, len(t.PrimaryKey))
	for i, name := range t.PrimaryKey {
		parts[i] = fmt.Sprintf("%q=%.60q", name, row[t.Index(name)].Text)
	}
	return strings.Join(parts, ",")
}
