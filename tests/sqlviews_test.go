package tests

import (
	"errors"
	"flag"
	"fmt"
	"os/exec"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/testkit/generate"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

var sqlViewSeeds = flag.Uint64("sql-view-seeds", 1, "how many generated cases to read through the SQL views")

const somePeople = `PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX other: <http://other/>
	:ada a :Person ; :name "Ada" ; :age 36 ; :birthDate "1815-12-10"^^xsd:date ; :height 1.65 ; :alive false ;
		:seen "2024-01-31T10:00:00.25+02:00"^^xsd:dateTime ; :mass 5.5e1 ; :knows :bo .
	:bo a :Person ; :name "Bo"@en, "Bø"@da ; :age 007 ; :birthDate "1990-01-02+05:00"^^xsd:date ; :height 2 ;
		:alive true ; :seen "2024-02-01"^^xsd:date ; :mass 70 ; other:name "B" ; :subject "maths" .
	:g { :ada a :Person ; :age 36 . :cy a :Person ; :age "unknown" ; :knows :ada, :bo }`

// eachSQLViewFixture is eachFixture with the replicated dictionary that the views need on a cluster.
func eachSQLViewFixture(t *testing.T, test func(t *testing.T, f fixture)) {
	t.Helper()
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		url := backend.NewURL(t)
		if backend.Name == "citus" && !strings.Contains(url, "dictionary=replicated") {
			url += "&dictionary=replicated"
		}
		test(t, newFixture(t, url))
	})
}

// withPeople returns a user of the store s, which has the people and the views.
func (f fixture) withPeople(schema *relrdf.Schema) sqlUser {
	f.t.Helper()
	f.load("s", relrdf.LoadOptions{Schema: schema}, trigInput(somePeople))
	u := f.sqlUser("s")
	f.check(u.SetSQLViews(f.t.Context(), true))
	return u
}

func (u sqlUser) columnsOf(name string) (columns string) {
	u.t.Helper()
	for _, view := range u.views().Views {
		for _, column := range view.Columns {
			if view.Name == name {
				columns += ", " + column.Name + " " + column.Type
			}
		}
	}
	return strings.TrimPrefix(columns, ", ")
}

func TestSQLViewsShowTypedValues(t *testing.T) {
	eachSQLViewFixture(t, func(t *testing.T, f fixture) {
		u := f.withPeople(f.eager("vertical"))
		const columns = "subject text, incomplete text, age integer, age_text text, knows text, name text, " +
			"alive boolean, birth_date date, height decimal, mass double, seen timestamp, " +
			"subject_2 text, other_name text"
		if got := u.columnsOf("rdf_s__class_person"); got != columns {
			t.Errorf("the class has the columns %s", got)
		}
		u.sees("SELECT subject, age, age_text, name, knows, incomplete FROM rdf_s__class_person",
			"http://e/ada|36|36|Ada|http://e/bo|", "http://e/bo|7|007|Bo|NULL|name",
			"http://e/cy|NULL|unknown|NULL|http://e/ada|age knows")
		u.sees("SELECT subject, value, object, graph FROM rdf_s__prop_age", "http://e/ada|36|36|NULL",
			"http://e/ada|36|36|http://e/g", "http://e/bo|7|007|NULL", "http://e/cy|NULL|unknown|http://e/g")
		// As text, 7 would not be less than 10.
		u.sees("SELECT subject FROM rdf_s__class_person WHERE age < 10 AND height > 1.9 AND mass > 69.5 AND "+
			"birth_date = '1990-01-02' AND seen > '2024-01-31 23:00:00'", "http://e/bo")
		u.agreesWithSPARQL()

		// New types, properties and classes come after what is there. Old subjects bring their other triples along.
		u.changes("INSERT DATA { :cy :age 4.5 ; :nick 'C' . :di :nick 'D' ; :pet true }", 4, 0)
		u.changes("INSERT DATA { :di a :Owner }", 1, 0)
		if got := u.columnsOf("rdf_s__class_person"); got != columns+", age_decimal decimal, nick text" {
			t.Errorf("the class has the columns %s", got)
		}
		u.agreesWithSPARQL()

		// The predicate's term leaves the dictionary, and comes back with another id.
		u.changes("DELETE WHERE { ?s :pet ?o }", 0, 1)
		_, err := u.Compact(t.Context())
		f.check(err)
		u.changes("INSERT DATA { :di :pet false }", 1, 0)
		u.agreesWithSPARQL()
	})
}

func TestSQLViewsHaveSQLTypes(t *testing.T) {
	want := map[string]string{
		"postgres": "TEXT INT8 NUMERIC FLOAT8 BOOL DATE TIMESTAMP",
		"mysql":    "TEXT BIGINT DECIMAL DOUBLE BIGINT DATE DATETIME",
		"mariadb":  "TEXT BIGINT DECIMAL DOUBLE INT DATE DATETIME",
	}
	eachSQLViewFixture(t, func(t *testing.T, f fixture) {
		u := f.withPeople(nil)
		if u.backend == "sqlite" {
			const query = "SELECT typeof(age), typeof(height), typeof(mass), alive, birth_date, seen " +
				"FROM rdf_s__class_person WHERE subject = 'http://e/ada'"
			out, err := exec.CommandContext(t.Context(), testenv.Program(t, "sqlite3"), f.url, query).CombinedOutput()
			if string(out) != "integer|real|real|0|1815-12-10|2024-01-31 08:00:00.25\n" {
				t.Errorf("the shell gives %s, %v", out, err)
			}
			return
		} else if u.backend == "duckdb" {
			u.sees("SELECT DISTINCT typeof(name), typeof(age), typeof(height), typeof(mass), typeof(alive), "+
				"typeof(birth_date), typeof(seen) FROM rdf_s__class_person",
				"VARCHAR|BIGINT|DECIMAL(38,18)|DOUBLE|BOOLEAN|DATE|TIMESTAMP")
			return
		} else if want[u.backend] == "" {
			t.Skip("the names of its types are not listed")
		}
		rows, err := u.db.QueryContext(t.Context(),
			"SELECT name, age, height, mass, alive, birth_date, seen FROM rdf_s__class_person")
		f.check(err)
		defer func() { _ = rows.Close() }()
		types, err := rows.ColumnTypes()
		f.check(errors.Join(err, rows.Err()))
		var got []string
		for _, columnType := range types {
			got = append(got, strings.TrimPrefix(columnType.DatabaseTypeName(), "LONG"))
		}
		if strings.Join(got, " ") != want[u.backend] {
			t.Errorf("the types are %v", got)
		}
	})
}

// Each case gets its views at another time, and is then written to and laid out anew under a user's view and a grant.
func TestSQLViewsAgreeWithSPARQL(t *testing.T) {
	eachSQLViewFixture(t, func(t *testing.T, f fixture) {
		for seed := range *sqlViewSeeds {
			t.Run(fmt.Sprint(seed), func(t *testing.T) { followGeneratedCase(fixture{f.DB, t, f.url}, seed) })
		}
	})
}

func followGeneratedCase(f fixture, seed uint64) {
	ctx, name := f.t.Context(), fmt.Sprint("s", seed)
	var cases [2]*generate.Case
	var layouts [2]*relrdf.Schema
	for i := range cases {
		var err error
		cases[i], err = generate.New(2*seed + uint64(i))
		f.check(err)
		text := strings.Replace(cases[i].Schema, "name: ", fmt.Sprint("name: ", name, "-", i), 1)
		layouts[i] = f.schema(relrdf.ParseSchema(name, []byte(text)))
	}
	_, err := f.CreateStore(ctx, name, relrdf.StoreOptions{Schema: layouts[0]})
	f.check(err)
	u := f.sqlUser(name)
	for i, load := range cases[0].Loads {
		if i == int(seed)%len(cases[0].Loads) {
			f.check(u.SetSQLViews(ctx, true))
		}
		f.load(name, relrdf.LoadOptions{}, relrdf.FromReader("load", strings.NewReader(load), rdf.NQuads))
	}
	u.agreesWithSPARQL()
	before := u.views().Views
	var own []string
	for i, view := range before[:3] {
		if u.backend == "sqlserver" && strings.HasPrefix(u.table("SELECT @@VERSION")[0][0], "Babelfish") {
			break // It cannot redefine a view that another one reads.
		}
		own = append(own, fmt.Sprint("own_", seed, "_", i))
		u.run("CREATE VIEW " + own[i] + " AS SELECT subject FROM " + view.Name)
		if u.backend == "postgres" {
			u.run("GRANT SELECT ON " + view.Name + " TO pg_monitor")
		}
	}
	for i, step := range cases[0].Steps {
		if step.Query == nil && !step.Fails {
			_, err := u.Update(ctx, step.Text, relrdf.UpdateOptions{})
			f.check(err)
		}
		if i == generate.Steps/2 {
			u.agreesWithSPARQL()
			summary, err := u.Relayout(ctx, relrdf.RelayoutOptions{Schema: layouts[1]})
			if f.check(err); len(summary.Warnings) > 0 {
				f.t.Error(summary.Warnings)
			}
			u.agreesWithSPARQL()
		}
	}
	f.load(name, relrdf.LoadOptions{}, relrdf.FromReader("load", strings.NewReader(cases[1].Loads[0]), rdf.NQuads))
	u.agreesWithSPARQL()
	after := u.views().Views
	for i, view := range before {
		if !slices.ContainsFunc(after, func(now relrdf.SQLView) bool {
			return now.Name == view.Name && now.IRI == view.IRI &&
				slices.Equal(now.Columns[:len(view.Columns)], view.Columns)
		}) {
			f.t.Errorf("%+v has changed", view)
		}
		if i < len(own) {
			u.sees("SELECT subject FROM "+own[i], sortedRows(u.table("SELECT subject FROM "+view.Name))...)
		}
		if i < len(own) && u.backend == "postgres" {
			u.sees("SELECT has_table_privilege('pg_monitor', '"+view.Name+"', 'SELECT')", "true")
		}
	}
}

func TestUsersViewsAreNamedAndNeverLeftBehind(t *testing.T) {
	eachSQLViewFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		u := f.withPeople(f.eager("vertical"))
		other := f.backend("other", testenv.SQLite(t))
		relayout := func(options relrdf.RelayoutOptions) error {
			_, err := u.Relayout(ctx, options)
			return err
		}
		inUse := func(err error, view string) {
			t.Helper()
			if f.refused(err, `the view "`+view+`" reads`); !errors.Is(err, relrdf.ErrInUse) {
				t.Errorf("%v is not ErrInUse", err)
			}
		}
		u.run("CREATE VIEW report AS SELECT name FROM rdf_s__class_person",
			"CREATE VIEW raw AS SELECT s FROM rdf_s_knows")
		inUse(relayout(relrdf.RelayoutOptions{}), "raw")

		// The table is empty, and stays for the view that reads it.
		u.changes("DELETE WHERE { ?s :knows ?o } ; DELETE WHERE { GRAPH :g { ?s :knows ?o } }", 0, 3)
		_, err := u.Compact(ctx)
		f.check(err)
		u.changes("INSERT DATA { :bo :knows :ada }", 1, 0)
		u.sees("SELECT count(*) FROM raw", "1")
		u.run("DROP VIEW raw")

		inUse(relayout(relrdf.RelayoutOptions{Backend: new("other")}), "report")
		inUse(u.SetSQLViews(ctx, false), "report")
		inUse(f.DropStore(ctx, "s"), "report")
		u.sees("SELECT name FROM report", "Ada", "Bo", "NULL")
		u.run("DROP VIEW report")

		// A move takes the views along, but not onto a name that is taken.
		want := u.views()
		there := fixture{f.DB, t, other.url}.sqlUser("s")
		there.run("CREATE VIEW rdf_s__prop_age AS SELECT 1 AS mine")
		f.refused(relayout(relrdf.RelayoutOptions{Backend: new("other")}),
			"already has a table or view rdf_s__prop_age")
		there.run("DROP VIEW rdf_s__prop_age")
		f.check(relayout(relrdf.RelayoutOptions{Backend: new("other")}))
		if there.agreesWithSPARQL(); !reflect.DeepEqual(there.views(), want) || f.sqlNames("rdf_s_") > 0 {
			t.Errorf("the move gave %+v, and left %d names", there.views(), f.sqlNames("rdf_s_"))
		}
		f.check(relayout(relrdf.RelayoutOptions{Backend: new(f.home())}))
		u.agreesWithSPARQL()
		f.check(u.SetSQLViews(ctx, false))
		if left := f.sqlNames("rdf_s__class") + f.sqlNames("rdf_s__prop") + f.sqlNames("rdf_s__doubt"); left > 0 {
			t.Errorf("%d views are left", left)
		}
	})
}

func TestSQLViewsGetDistinctNames(t *testing.T) {
	eachSQLViewFixture(t, func(t *testing.T, f fixture) {
		long := strings.Repeat("Long", 20)
		f.load("s", relrdf.LoadOptions{}, trigInput(fmt.Sprintf(`:a a :Order, :order, <http://e/'> ; :mine 0 ; :e 1 ;
			:é 2 ; :HTTPStatus 3 ; :%[1]s1 4 ; :%[1]s2 5 ; :select 6 ; :incomplete 7 ; :σ 8 ; :ς 9 .`, long)))
		u := f.sqlUser("s")
		u.run("CREATE VIEW rdf_s__prop_mine AS SELECT 1 AS n")
		f.check(u.SetSQLViews(t.Context(), true))
		var names []string
		for _, view := range u.views().Views[1:] {
			names = append(names, strings.TrimPrefix(view.Name, "rdf_s__"))
		}
		want := "class_term class_order class_order_2 prop_type prop_http_status prop_long_long_long_long_long_long " +
			"prop_long_long_long_long_long_lon_2 prop_e prop_incomplete prop_mine_2 prop_select " +
			"prop_é prop_σ prop_σ_2"
		if got := strings.Join(names, " "); got != want && u.backend != "sqlserver" {
			t.Errorf("the names are %s", got)
		}
		u.agreesWithSPARQL()
		u.sees("SELECT n FROM rdf_s__prop_mine", "1")
	})
}

func TestSQLViewsSayWhatTheLimitsLeaveOut(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	data := ":a a :Wide . :b a :Narrow ; :p0 1 ."
	for i := range sqlview.MaxProperties {
		data += fmt.Sprintf(" :a :p%d %[1]d .", i)
	}
	for i := range sqlview.MaxClasses {
		data += fmt.Sprintf(" :c a :Z%d .", i)
	}
	f.load("s", relrdf.LoadOptions{}, trigInput(data))
	u := f.sqlUser("s")
	f.check(u.SetSQLViews(t.Context(), true))
	views := u.views()
	if len(views.Views) != 1+sqlview.MaxClasses+sqlview.MaxProperties || !views.MoreClasses || !views.MoreProperties {
		t.Errorf("got %d views, and the marks %t and %t", len(views.Views), views.MoreClasses, views.MoreProperties)
	}
	if wide := views.Views[2]; !wide.MoreColumns || len(wide.Columns) != 2+sqlview.MaxColumns {
		t.Errorf("%s has %d columns, and the mark %t", wide.Name, len(wide.Columns), wide.MoreColumns)
	}
	u.sees("SELECT p0, incomplete FROM rdf_s__class_wide UNION ALL SELECT p0, incomplete FROM rdf_s__class_narrow",
		"0|...", "1|")
}

// One class has as many columns as it may, and one of its predicates has a table for each of many objects.
func TestSQLViewsOfManyColumnsAndTables(t *testing.T) {
	if *sqlViewSeeds == 1 {
		t.Skip("it runs with more -sql-view-seeds")
	}
	eachSQLViewFixture(t, func(t *testing.T, f fixture) {
		data := ":a a :Wide . :b a :Wide ; :tag 1 ."
		for i := range sqlview.MaxColumns - 1 {
			data += fmt.Sprintf(" :a :p%d 'x' ; :tag %d .", i, i%40)
		}
		f.load("s", relrdf.LoadOptions{Schema: f.schema(relrdf.ParseSchema("tags", []byte(`{name: tags, relations: [{
			name: "Tag%obj%", patterns: ["?s <http://e/tag> ?o"], attributes: [{name: s, position: sub}]}]}`)))},
			trigInput(data))
		u := f.sqlUser("s")
		f.check(u.SetSQLViews(t.Context(), true))
		u.agreesWithSPARQL()
	})
}

var manyRows = regexp.MustCompile(`actual rows=\d{3}`)

// scans returns the steps of a query's plan that read all of one of the store's tables, or all of a predicate.
func (u sqlUser) scans(query string) (steps []string) {
	u.t.Helper()
	if dialect.ShardingOf(u.plainSQL().Dialect()) != nil {
		u.t.Skip("a cluster has no index on the text of terms")
	}
	switch u.backend {
	case "sqlite":
		shell := exec.CommandContext(u.t.Context(), testenv.Program(u.t, "sqlite3"), u.url, ".stats vmstep", query)
		out, err := shell.CombinedOutput()
		u.check(err)
		if _, count, found := strings.Cut(string(out), "VM-steps: "); !found || len(strings.TrimSpace(count)) > 3 {
			steps = append(steps, count+" steps")
		}
	case "postgres":
		for _, row := range u.table("EXPLAIN (ANALYZE, TIMING OFF) " + query) {
			if _, removed, found := strings.Cut(row[0], "Rows Removed by Filter: "); found && len(removed) > 2 ||
				manyRows.MatchString(row[0]) {
				steps = append(steps, row[0])
			}
		}
	case "mysql", "mariadb":
		// The counts are the session's.
		u.db.SetMaxOpenConns(1)
		reads := func() (n int) {
			for _, row := range u.table("SHOW SESSION STATUS LIKE 'Handler_read%'") {
				var count int
				_, _ = fmt.Sscan(row[1], &count)
				n += count
			}
			return n
		}
		before := reads()
		if u.table(query); reads()-before > 1000 {
			steps = append(steps, fmt.Sprint(reads()-before, " rows"))
		}
	default:
		u.t.Skip("its views have no index on the text of terms")
	}
	return steps
}

func chain(from, to int) relrdf.Input {
	var data strings.Builder
	for i := from; i < to; i++ {
		fmt.Fprintf(&data, ":n%d a :Node, :C%[4]d ; :next :n%[2]d ; :size %[1]d ; :k%[3]d %[1]d .\n", i, i+1, i%4, i%5)
	}
	return trigInput(data.String())
}

func TestLookUpsInSQLViewsUseIndexes(t *testing.T) {
	eachSQLViewFixture(t, func(t *testing.T, f fixture) {
		for _, preset := range []string{"vertical", "triple"} {
			f.load(preset, relrdf.LoadOptions{Schema: f.schema(relrdf.Preset(preset))}, chain(0, 2000),
				trigInput(":n7 :rare _:x . _:x :rare 1 ."))
			u := f.sqlUser(preset)
			finds := func(rows int, query string) {
				t.Helper()
				query = "SELECT * FROM rdf_" + preset + "__" + query
				if got, scans := u.table(query), u.scans(query); len(got) != rows || len(scans) > 0 {
					t.Errorf("%s gives %d rows, and scans %q", query, len(got), scans)
				}
			}
			finds(6, "triples WHERE subject = 'http://e/n7'")
			finds(1, "triples WHERE object = 'http://e/n7' AND datatype IS NULL")
			blank := u.table("SELECT object FROM rdf_" + preset + "__triples WHERE object LIKE '_:%'")[0][0]
			finds(1, "triples WHERE subject = '"+blank+"'")
			finds(2, "triples WHERE predicate = 'http://e/rare'")
			f.check(u.SetSQLViews(t.Context(), true))
			finds(1, "class_node WHERE subject = 'http://e/n7'")
			finds(1, "prop_k3 WHERE subject = 'http://e/n7'")
			finds(1, "prop_size WHERE subject = 'http://e/n7'")
			finds(1, "prop_next WHERE value = 'http://e/n7'")
			if dialect.ViewSyntaxOf(f.plainSQL().Dialect()).SlowUnions {
				finds(1, "class_c2 a JOIN rdf_"+preset+"__class_node b ON b.subject = a.next "+
					"WHERE a.subject = 'http://e/n7'")
			}
			if len(u.scans("SELECT * FROM rdf_"+preset+"__prop_next WHERE value LIKE '%n7'")) == 0 {
				t.Error("a scan goes unnoticed")
			}
		}
	})
}

func TestAReleasedStoreGetsTheBetterViews(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		f := openReleased(t, backend)
		u := f.sqlUser("default")
		u.run("CREATE VIEW mine AS SELECT subject FROM rdf_default__triples WHERE subject = 'http://e/n7'")
		f.load("default", relrdf.LoadOptions{}, chain(0, 1000))
		f.isSound("default")
		u.sees("SELECT count(*) FROM mine", "5")
		if backend.Name != "duckdb" {
			if scans := u.scans("SELECT * FROM mine"); len(scans) > 0 {
				t.Errorf("the look-up scans %q", scans)
			}
		}
	})
}
