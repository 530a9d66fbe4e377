package tests

import (
	"cmp"
	"database/sql"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

// sqlUser reads a store's SQL views as a BI tool does: with none of our functions or settings.
type sqlUser struct {
	client
	db      *sql.DB
	backend string
	quote   func(string) string
}

func (f fixture) sqlUser(store string) sqlUser {
	f.t.Helper()
	ours := f.plainSQL()
	u := sqlUser{client{fixture: f, Store: f.store(store)}, ours.SQL(), ours.Dialect().Name(), ours.Dialect().Quote}
	plain, has := map[string][2]string{
		"sqlite": {"sqlite3", f.url}, "postgres": {"pgx", testenv.WithoutOwnOptions(f.url)},
		"mysql": {"mysql", testenv.MySQLDSN(f.url)}, "mariadb": {"mysql", testenv.MySQLDSN(f.url)},
	}[u.backend]
	if has {
		var err error
		u.db, err = sql.Open(plain[0], plain[1])
		f.check(err)
		f.t.Cleanup(func() { _ = u.db.Close() })
	}
	return u
}

func (u sqlUser) run(statements ...string) {
	u.t.Helper()
	for _, statement := range statements {
		if _, err := u.db.ExecContext(u.t.Context(), statement); err != nil {
			u.t.Fatalf("%s: %v", statement, err)
		}
	}
}

const sqlNull = "NULL"

// table returns a query's rows as text, in the order of the query.
func (u sqlUser) table(query string) (table [][]string) {
	u.t.Helper()
	rows, err := u.db.QueryContext(u.t.Context(), query)
	if err != nil {
		u.t.Fatalf("%s: %v", query, err)
	}
	defer func() { _ = rows.Close() }()
	names, err := rows.Columns()
	u.check(err)
	for rows.Next() {
		cells, targets, row := make([]any, len(names)), make([]any, len(names)), make([]string, len(names))
		for i := range cells {
			targets[i] = &cells[i]
		}
		u.check(rows.Scan(targets...))
		for i, cell := range cells {
			switch value := cell.(type) {
			case nil:
				row[i] = sqlNull
			case []byte:
				row[i] = string(value)
			case time.Time:
				row[i] = value.Format("2006-01-02 15:04:05.999999")
			default:
				row[i] = fmt.Sprint(value)
			}
		}
		table = append(table, row)
	}
	if err := rows.Err(); err != nil {
		u.t.Fatalf("%s: %v", query, err)
	}
	return table
}

func sortedRows(table [][]string) (lines []string) {
	for _, row := range table {
		lines = append(lines, strings.Join(row, "|"))
	}
	slices.Sort(lines)
	return lines
}

// sees checks a query's rows, in any order. A bar separates the cells of a row.
func (u sqlUser) sees(query string, want ...string) {
	u.t.Helper()
	if got := sortedRows(u.table(query)); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		u.t.Errorf("%s\n got %q\nwant %q", query, got, want)
	}
}

func (u sqlUser) views() relrdf.SQLViews {
	u.t.Helper()
	views, err := u.SQLViews(u.t.Context())
	u.check(err)
	return views
}

// sqlValue is a value of a column. Text and times compare by their spelling, and all others by their number.
type sqlValue struct {
	number *big.Rat
	text   string
}

func compareSQLValues(a, b sqlValue) int {
	if a.number != nil {
		return a.number.Cmp(b.number)
	}
	return strings.Compare(a.text, b.text)
}

func shownTerm(t rdf.Term) string {
	return map[rdf.Kind]string{rdf.None: sqlNull, rdf.Blank: "_:"}[t.Kind] + termcode.Escape(t.Value)
}

// valueOf says what docs/sql-views.md says that a column of a type shows for a term.
func (u sqlUser) valueOf(term rdf.Term, columnType string) (value sqlValue, shown bool) {
	c := termcode.Encode(term)
	exact, _ := new(big.Rat).SetString(c.ExactText())
	switch {
	case columnType == "text":
		return sqlValue{text: shownTerm(term)}, true
	case c.Wide:
		return value, false
	case columnType == "integer":
		return sqlValue{number: exact}, termcode.Integers.Has(c.Class) && math.Abs(c.Double) < 9e18
	case columnType == "decimal" && u.backend != "sqlite":
		return sqlValue{number: exact}, termcode.Exacts.Has(c.Class)
	case columnType == "decimal" || columnType == "double":
		return sqlValue{number: new(big.Rat).SetFloat64(c.Double)},
			termcode.Exacts.Has(c.Class) || columnType == "double" && termcode.Floats.Has(c.Class)
	case columnType == "boolean":
		return sqlValue{number: big.NewRat(c.Unscaled, 1)}, c.Class == termcode.Boolean
	case columnType == "date" && termcode.Dates.Has(c.Class):
		return sqlValue{text: term.Value[:len(time.DateOnly)]}, true
	}
	return sqlValue{text: time.UnixMicro(c.Unscaled).UTC().Format("2006-01-02 15:04:05.999999")},
		columnType == "timestamp" && (termcode.Dates | termcode.DateTimes).Has(c.Class)
}

// spell gives one spelling to what the drivers spell in several ways.
func (u sqlUser) spell(cell, columnType string) string {
	switch {
	case cell == sqlNull || columnType == "text":
		return cell
	case columnType == "date":
		return strings.TrimSuffix(cell, " 00:00:00")
	case columnType == "timestamp":
		if strings.Contains(cell, ".") {
			cell = strings.TrimSuffix(strings.TrimRight(cell, "0"), ".")
		}
		return cell
	}
	number, ok := new(big.Rat).SetString(strings.NewReplacer("true", "1", "false", "0").Replace(cell))
	if !ok {
		u.t.Fatalf("%q is no %s", cell, columnType)
	}
	if columnType == "double" || columnType == "decimal" && u.backend == "sqlite" {
		double, _ := number.Float64()
		return strconv.FormatFloat(double, 'g', 15, 64)
	}
	return number.RatString()
}

// cellOf returns the least of the values that a column shows for some terms, and whether that says all.
func (u sqlUser) cellOf(terms []rdf.Term, columnType string) (cell string, complete bool) {
	var values []sqlValue
	for _, term := range terms {
		if value, shown := u.valueOf(term, columnType); shown {
			values = append(values, value)
		}
	}
	if len(values) == 0 {
		return sqlNull, len(terms) == 0
	}
	least := slices.MinFunc(values, compareSQLValues)
	if cell = least.text; least.number != nil {
		cell = u.spell(least.number.RatString(), columnType)
	}
	return cell, len(values) == len(terms) && compareSQLValues(least, slices.MaxFunc(values, compareSQLValues)) == 0
}

// agreesWithSPARQL compares every view with the answer to a query, and checks that no value lacks a column.
func (u sqlUser) agreesWithSPARQL() {
	u.t.Helper()
	var quads []rdf.Quad
	for row, err := range u.result("SELECT ?s ?p ?o ?g { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }").Rows() {
		u.check(err)
		quads = append(quads, rdf.Quad{Subject: row[0], Predicate: row[1], Object: row[2], Graph: row[3]})
	}
	views, viewed := u.views(), map[[2]string]bool{}
	for _, view := range views.Views {
		viewed[[2]string{view.Kind, view.IRI}] = true
		var names []string
		for _, column := range view.Columns {
			name := u.quote(column.Name)
			if column.Type == "decimal" && u.backend == "duckdb" { // Our driver reads no decimals.
				name = "CAST(" + name + " AS VARCHAR)"
			}
			names = append(names, name)
		}
		got := u.table("SELECT " + strings.Join(names, ", ") + " FROM " + u.quote(view.Name))
		for _, row := range got {
			for i, column := range view.Columns {
				row[i] = u.spell(row[i], column.Type)
			}
		}
		want := u.quadRows(view, quads)
		if view.Kind == "class" {
			want = u.memberRows(view, quads)
		}
		if got, want := sortedRows(got), sortedRows(want); !slices.Equal(got, want) {
			u.t.Fatalf("%s, with the columns %v\n got %q\nwant %q", view.Name, view.Columns, got, want)
		}
	}
	for _, q := range quads {
		typed := q.Predicate.Value == rdf.RDFType && q.Object.Kind == rdf.IRI
		if views.Enabled && (!viewed[[2]string{"property", q.Predicate.Value}] ||
			typed && !viewed[[2]string{"class", q.Object.Value}]) {
			u.t.Fatalf("a view is missing for %v", q)
		}
	}
}

func (u sqlUser) quadRows(view relrdf.SQLView, quads []rdf.Quad) (rows [][]string) {
	for _, q := range quads {
		if view.IRI != "" && view.IRI != q.Predicate.Value {
			continue
		}
		texts := map[string]string{
			"graph": shownTerm(q.Graph), "subject": shownTerm(q.Subject), "predicate": shownTerm(q.Predicate),
			"datatype": cmp.Or(q.Object.Datatype, sqlNull), "language": cmp.Or(q.Object.Lang, sqlNull),
		}
		var row []string
		for _, column := range view.Columns {
			cell, isText := texts[column.Name]
			if !isText {
				cell, _ = u.cellOf([]rdf.Term{q.Object}, column.Type)
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return rows
}

func (u sqlUser) memberRows(view relrdf.SQLView, quads []rdf.Quad) (rows [][]string) {
	u.t.Helper()
	members := map[rdf.Term]map[string][]rdf.Term{}
	for _, q := range quads {
		if q.Predicate.Value == rdf.RDFType && q.Object == rdf.NewIRI(view.IRI) {
			members[q.Subject] = map[string][]rdf.Term{}
		}
	}
	for _, q := range quads {
		values := members[q.Subject]
		if values == nil || q.Predicate.Value == rdf.RDFType {
			continue
		}
		values[q.Predicate.Value] = append(values[q.Predicate.Value], q.Object)
		if !slices.ContainsFunc(view.Columns, func(column relrdf.SQLViewColumn) bool {
			_, shown := u.valueOf(q.Object, column.Type)
			return shown && column.Property == q.Predicate.Value
		}) {
			u.t.Fatalf("%s has no column for %v among %v", view.Name, q, view.Columns)
		}
	}
	for member, values := range members {
		row, incomplete := []string{shownTerm(member), ""}, []string{}
		for _, column := range view.Columns[2:] {
			cell, complete := u.cellOf(values[column.Property], column.Type)
			if row = append(row, cell); !complete {
				incomplete = append(incomplete, column.Name)
			}
		}
		row[1] = strings.Join(incomplete, " ")
		rows = append(rows, row)
	}
	return rows
}
