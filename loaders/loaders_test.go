package loaders

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writing returns a transaction that has created the table.
func writing(t *testing.T, backend testenv.Backend, table dialect.Table) *dialect.Tx {
	t.Helper()
	db := must(backends.Open(backend.NewURL(t)))
	t.Cleanup(func() { _ = db.Close() })
	tx := must(db.BeginWrite(t.Context(), "store"))
	t.Cleanup(func() { _ = tx.Rollback() })
	check(t, tx.Define(t.Context(), db.Dialect().CreateTable(table)))
	return tx
}

// eachMySQLPath runs a test with INSERT, and with LOAD DATA on the servers that allow it.
func eachMySQLPath(t *testing.T, table dialect.Table, test func(t *testing.T, l mysqlLoader)) {
	for _, backend := range testenv.MySQLBackends() {
		t.Run(backend.Name, func(t *testing.T) {
			for _, path := range []string{"insert", "load"} {
				loader := For(writing(t, backend, table))
				l := mysqlLoader{loader, loader.path.(*mysqlPath)}
				check(t, l.askServer(t.Context()))
				if l.localInfile = l.localInfile && path == "load"; l.localInfile || path == "insert" {
					t.Run(path, func(t *testing.T) { test(t, l) })
				}
			}
		})
	}
}

func TestMySQLKeepsEveryValue(t *testing.T) {
	double := func(f float64) Cell { return Cell{Int: int64(math.Float64bits(f))} }
	instant := func(text string) Cell { return Cell{Int: must(time.Parse(time.RFC3339Nano, text)).UnixMicro()} }
	values := map[dialect.Type][]Cell{
		dialect.Text: {
			{Text: "\uFEFFmark"}, {}, {Text: " "}, {Text: "a"}, {Text: "a "}, {Text: "A"}, {Text: "á"}, {Text: "😀"},
			{Text: "😁"},
			{Text: "NULL"}, {Text: `\N`}, {Text: `\`}, {Text: "'\"?"}, {Text: "\t\r\n\x1a\x01"},
			{Text: strings.Repeat(`é\`, 70_000)},
		},
		dialect.Integer: {{Int: math.MinInt64}, {Int: math.MaxInt64}, {Int: math.MaxInt64 - 1}, {}},
		dialect.Decimal: {
			{Text: "99999999999999999999.999999999999999999"}, {Text: "99999999999999999999.999999999999999998"},
			{Text: "-0.000000000000000001"}, {Text: "100"}, {Text: "0"}, {Text: "12.5"},
		},
		dialect.Double: {double(0), double(0.1), double(math.Nextafter(0.1, 1)), double(-1e30),
			double(float64(float32(1e-30)))},
		dialect.Boolean: {{}, {Int: 1}},
		dialect.Timestamp: {instant("0001-01-01T00:00:00Z"), instant("9999-12-31T23:59:59.999999Z"),
			instant("1582-10-10T00:00:00.5Z")},
		dialect.Date: {instant("0001-01-01T00:00:00Z"), instant("0099-12-31T00:00:00Z"),
			instant("9999-12-31T00:00:00Z")},
	}
	table, rows := dialect.Table{Name: "t"}, make([]Row, 500)
	for columnType := dialect.Text; len(table.Columns) < len(values); columnType-- {
		if cells := values[columnType]; cells != nil {
			table.Columns = append(table.Columns,
				dialect.Column{Name: "c" + strconv.Itoa(int(columnType)), Type: columnType, Nullable: true})
			for i := range rows {
				rows[i] = append(rows[i], cells[i%len(cells)])
			}
		}
	}
	nulls := slices.Repeat(Row{{Null: true}}, len(values))
	eachMySQLPath(t, table, func(t *testing.T, l mysqlLoader) {
		check(t, l.Insert(t.Context(), table, append(slices.Clip(rows), nulls), true))
		for i, column := range table.Columns {
			for _, sought := range rows[:len(values[column.Type])] {
				var got []Row
				key := []dialect.IndexPart{{Column: column.Name}}
				check(t, l.Fetch(t.Context(), table, key, []Row{sought},
					func(row Row) { got = append(got, slices.Clone(row)) }))
				want := slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return row[i] != sought[i] })
				if !slices.EqualFunc(got, want, slices.Equal) {
					t.Errorf("%.40v finds %d rows that are not the %d inserted", sought[i], len(got), len(want))
				}
			}
		}
		found, keys := 0, []Row{rows[0], rows[2]}
		check(t, l.Fetch(t.Context(), table, []dialect.IndexPart{{Column: "c0"}, {Column: "c0"}}, keys,
			func(Row) { found++ }))
		if found != len(rows)/2 {
			t.Errorf("a list of extreme integers finds %d rows", found)
		}
		check(t, l.Delete(t.Context(), table, []dialect.IndexPart{{Column: "c7"}}, []string{"c2", "c3", "c5", "c6"},
			rows))
		var left []Row
		check(t, Each(t.Context(), l.Loader.tx, "SELECT * FROM t", nil, len(nulls),
			neverFails(func(row Row) { left = append(left, row) })))
		if len(left) != 1 || !slices.Equal(left[0], nulls) {
			t.Errorf("%d rows are left, want the one of NULLs", len(left))
		}
	})
}

func TestMySQLNeitherSkipsNorCuts(t *testing.T) {
	table := dialect.Table{Name: "t", Key: []string{"id"},
		Columns: []dialect.Column{{Name: "id"}, {Name: "short", Type: dialect.Text, Width: 3}}}
	for name, last := range map[string]Row{"duplicate": {{}, {}}, "long": {{Int: -1}, {Text: "four"}},
		"null": {{Int: -1}, {Null: true}}} {
		t.Run(name, func(t *testing.T) {
			eachMySQLPath(t, table, func(t *testing.T, l mysqlLoader) {
				var rows []Row
				for i := range int64(mysqlMinLoadRows) {
					rows = append(rows, Row{{Int: i}, {}})
				}
				if l.Insert(t.Context(), table, append(rows, last), true) == nil || l.Loader.tx.Commit() == nil {
					t.Error("the rows were taken")
				}
			})
		})
	}
}

func TestMySQLStaysWithinItsPackets(t *testing.T) {
	table := dialect.Table{Name: "t", Columns: []dialect.Column{{Name: "text", Type: dialect.Text}}}
	eachMySQLPath(t, table, func(t *testing.T, l mysqlLoader) {
		largest := Row{{Text: strings.Repeat(`'\`, (l.packet-mysqlSmallStatement-mysqlCellBytes)/2)}}
		rows := append(slices.Repeat([]Row{{{Text: largest[0].Text[:l.packet/1000]}}}, mysqlMinLoadRows), largest)
		check(t, l.Insert(t.Context(), table, rows, true))
		found := false
		check(t, l.Fetch(t.Context(), table, []dialect.IndexPart{{Column: "text"}}, []Row{largest},
			func(row Row) { found = row[0] == largest[0] }))
		if !found {
			t.Error("the largest text did not come back")
		}
		rows[0] = Row{{Text: largest[0].Text + "x"}}
		if err := l.Insert(t.Context(), table, rows, true); err == nil ||
			!strings.Contains(err.Error(), "max_allowed_packet of "+strconv.Itoa(l.packet)) {
			t.Errorf("a larger one gave %v", err)
		}
	})
}

// mysqlLoader lets a test both use a loader and reach into its bulk path.
type mysqlLoader struct {
	Loader
	*mysqlPath
}
