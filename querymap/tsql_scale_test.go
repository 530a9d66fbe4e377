package querymap

import (
	"regexp"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/schema/view"
)

// On SQL Server FLOOR and CEILING give decimal(38,0), and ROUND and ABS give decimal(38,s). Added to a
// decimal(38,18), or in a union with one, they keep their own scale, and the other is rounded to it.
func TestTSQLRoundsWithoutLosingTheScale(t *testing.T) {
	const exact = ` AS decimal\(38,18\)\)`
	sqlOf := func(snapshot Snapshot, query string) string {
		t.Helper()
		if _, isView := snapshot.(viewSnapshot); !isView {
			return checkTSQL(t, requestFor(t.Context(), snapshot), prefix+query).Statements[0].SQL
		}
		// The checker would refuse the name of the view's table, which PostgreSQL has quoted.
		q, err := requestFor(t.Context(), snapshot).as(t, "sqlserver").prepare(prefix + query)
		check(t, err)
		return q.Explain(snapshot).Statements[0].SQL
	}
	has := func(sql, pattern string) {
		t.Helper()
		if !regexp.MustCompile(pattern).MatchString(sql) {
			t.Errorf("%s is not in\n%s", pattern, sql)
		}
	}
	store := snapshotOf(t, newStore(t, testenv.Postgres(t), "triple",
		items(t, ":a :price 1.25 ; :huge 99999999999999999999.5 .")))
	if sql := sqlOf(store, "SELECT ?s { ?s :huge ?x FILTER(CEIL(?x) > 1) }"); strings.Contains(sql, "CEILING") {
		t.Errorf("a result of 21 digits would overflow in\n%s", sql)
	}
	for call, function := range map[string]string{"FLOOR": "FLOOR", "CEIL": "CEILING", "ROUND": "FLOOR"} {
		sql := sqlOf(store, "SELECT ?s { ?s :price ?x FILTER("+call+"(?x) + 0.25 = ?x) }")
		has(sql, `CAST\(`+function+`\(.*\)`+exact+` \+ `)
	}

	url := testenv.Postgres(t)
	testenv.RunScript(t, url, "CREATE TABLE offer (id integer PRIMARY KEY, price decimal(10,1))")
	db, err := backends.OpenReadOnly(url)
	check(t, err)
	defer func() { _ = db.Close() }()
	tx, err := db.BeginRead(t.Context())
	check(t, err)
	defer func() { _ = tx.Rollback() }()
	mapping := `{base: "urn:", tables: {offer: {columns: {price: "urn:price"}}}}`
	compiled, err := view.Compile(t.Context(), tx, view.Definition{Mapping: []byte(mapping), MappingName: "offer.yaml"})
	check(t, err)
	for call, function := range map[string]string{"ABS": "abs", "<http://www.w3.org/2001/XMLSchema#integer>": "ROUND"} {
		sql := sqlOf(viewSnapshot{tx, compiled}, "ASK { ?s :price ?x FILTER("+call+"(?x) + 0.25 = 1.25) }")
		has(sql, function+`\(CAST\(t\d+\.\[price\]`+exact)
	}
}
