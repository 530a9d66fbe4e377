package foreign_test

import (
	"database/sql"
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// source is a database that a test fills, and then reads as a view does.
type source struct {
	url       string
	writer    *dialect.DB
	reader    *dialect.DB
	printer   *sqlprint.Dialect
	name      string
	babelfish bool
}

func eachSource(t *testing.T, test func(*testing.T, *source)) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		s := &source{url: backend.NewURL(t)}
		s.writer = must(backends.Open(s.url))(t)
		t.Cleanup(func() { _ = s.writer.Close() })
		s.reader = must(backends.OpenReadOnly(s.url))(t)
		t.Cleanup(func() { _ = s.reader.Close() })
		s.name = s.reader.Dialect().Name()
		s.printer, s.babelfish = s.reader.Dialect().Printer(), s.name == "sqlserver" && testenv.IsBabelfish(t, s.url)
		test(t, s)
	})
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func (s *source) exec(t *testing.T, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		if _, err := s.writer.SQL().ExecContext(t.Context(), statement); err != nil {
			t.Fatalf("%s: %v", statement, err)
		}
	}
}

func reading[T any](t *testing.T, s *source, read func(*dialect.Tx) (T, error)) (T, error) {
	t.Helper()
	tx := must(s.reader.BeginReadWithMoment(t.Context()))(t)
	defer func() { _ = tx.Rollback() }()
	return read(tx)
}

func (s *source) tables(t *testing.T) map[string]*foreign.Table {
	t.Helper()
	byName := map[string]*foreign.Table{}
	for _, table := range must(reading(t, s,
		func(tx *dialect.Tx) ([]*foreign.Table, error) { return foreign.InspectSchema(t.Context(), tx, "") }))(t) {
		byName[table.Name] = table
	}
	return byName
}

func (s *source) query(t *testing.T, query string) (*foreign.Table, error) {
	t.Helper()
	return reading(t, s, func(tx *dialect.Tx) (*foreign.Table,
		error) {
		return foreign.InspectQuery(t.Context(), tx, query)
	})
}

// column returns the last column of a statement's rows, with "NULL" for NULL. A
// warning that would make the translator distrust the rows fails the test.
func (s *source) column(t *testing.T, before string, q *sqltree.Select) ([]string, error) {
	t.Helper()
	statement := must(s.printer.Print(q))(t)
	return reading(t, s, func(tx *dialect.Tx) (values []string, err error) {
		err = tx.Each(t.Context(), before+statement.SQL, statement.Args, func(rows *sql.Rows) error {
			value := sql.NullString{}
			targets := make([]any, len(must(rows.Columns())(t)))
			for i := range targets {
				targets[i] = &value
			}
			err := rows.Scan(targets...)
			if !value.Valid {
				value.String = "NULL"
			}
			values = append(values, value.String)
			return err
		})
		if err != nil || s.name != "mysql" && s.name != "mariadb" {
			return values, err
		}
		return values, tx.Each(t.Context(), "SHOW WARNINGS", nil, func(rows *sql.Rows) error {
			var level, code, message string
			err := rows.Scan(&level, &code, &message)
			if level == "Warning" {
				t.Errorf("warning %s: %s", code, message)
			}
			return err
		})
	})
}

func (s *source) equal(a, b sqltree.Expr) sqltree.Expr {
	return sqltree.Eq(s.unpadded(a), s.unpadded(b))
}

func (s *source) unpadded(text sqltree.Expr) sqltree.Expr {
	if s.printer.Has(sqltree.Unpadded) {
		return sqltree.Apply(sqltree.Unpadded, text)
	}
	return text
}

func read(alias, column string, field sqltree.Field) sqltree.Expr {
	return sqltree.Foreign{Column: sqltree.Column{Table: alias, Name: column}, Field: field}
}

// selecting reads text from a table named a, in the order of its column id.
func selecting(table *foreign.Table, text sqltree.Expr, where ...sqltree.Expr) *sqltree.Select {
	return &sqltree.Select{
		Items:   []sqltree.Item{{Name: "v", Type: sqltree.Text, Expr: text}},
		From:    []sqltree.From{{Relation: table.Relation, Alias: "a"}},
		Where:   where,
		OrderBy: []sqltree.Order{{Expr: sqltree.Column{Table: "a", Name: "id"}}},
	}
}
