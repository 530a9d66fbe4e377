package datamap

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

func eachDB(t *testing.T, test func(t *testing.T, db *dialect.DB)) {
	t.Helper()
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) { test(t, openDB(t, backend.NewURL(t))) })
}

func checkTablesFor(t *testing.T, s *Store, pattern schema.Pattern, want string) {
	t.Helper()
	if got := tablesFor(t, s, pattern); got != want {
		t.Errorf("%v reads %q, want %q", pattern, got, want)
	}
}

func TestContactsExample(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", exampleSchema("contacts"))
		quads := trig(string(exampleFile("contacts.ttl")))
		if got, want := insert(t, s, quads), (Summary{Read: 13, New: 13, Remainder: 3, TablesCreated: 2}); got != want {
			t.Errorf("the summary is %+v, want %+v", got, want)
		}
		checkHolds(t, s, quads)
		classes := rowcode.AnyTriple.Bind(schema.Pre, rdf.NewIRI(rdf.RDFType))
		checkTablesFor(t, s, classes.Bind(schema.Obj, iri("Person")), "ClassPerson")
		checkTablesFor(t, s, classes.Bind(schema.Obj, iri("Robot")), "")
		checkTablesFor(t, s, classes, "Triple")
		checkTablesFor(t, s, rowcode.AnyTriple, "Triple")
		checkTablesFor(t, s, withPredicate("name"), "Name _remainder")
		checkTablesFor(t, s, withPredicate("cell"), "Phone")
		checkTablesFor(t, s, withPredicate("phone").Bind(schema.Obj, typed("5550101", "unsignedInt")), "Phone")

		snapshot := read(t, s)
		rows := queryRows(t, snapshot, `SELECT o + 1, o_lex FROM "rdf_default_Phone" ORDER BY o`, 2)
		if got := fmt.Sprint(rows[0][0].Int, rows[0][1].Text, " ", rows[2][0].Int, " ",
			rows[2][1].Text); got != "5550102 5550105 05550104" {
			t.Errorf("Phone holds %s", got)
		}
		phone := snapshot.Schema().Tables[2]
		if column, ok := snapshot.Schema().Beta(phone, schema.Obj, ""); !ok || column.Name != "o" {
			t.Errorf("beta gives %+v for the object of %s", column, phone.Name)
		}
	})
}

func TestPromotionAndCap(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		logical := preset("vertical", 10)
		logical.Relations[0].MaxTables = 2
		s := createStore(t, db, "default", logical)
		ages := series(10, "age", number)
		insert(t, s, ages[:9])
		if got := insert(t, s, ages[:9]); got.Duplicate != 9 || got.TablesCreated != 0 {
			t.Errorf("duplicates gave %+v", got)
		}
		checkTablesFor(t, s, withPredicate("age"), "_remainder")
		before := read(t, s)

		if got, want := insert(t, s, ages[9:]), (Summary{Read: 1, New: 1, TablesCreated: 1}); got != want {
			t.Errorf("the summary is %+v, want %+v", got, want)
		}
		checkTablesFor(t, s, withPredicate("age"), "age")
		object := physicalOf(t, s).Alpha(withPredicate("age")).Sources[0].Object
		if object.Datatype != rdf.XSDInteger || object.Indexed == db.Dialect().Limits().NoIndexes ||
			object.Distinct != 10 {
			t.Errorf("the ages are held as %+v", object)
		}
		checkBags(t, "the older snapshot", exported(t, before), setOf(ages[:9]))

		more := slices.Concat(series(11, "fewer", number), series(12, "more", number))
		if got := insert(t, s, more); got.Remainder != 11 {
			t.Errorf("past the cap the summary is %+v", got)
		}
		checkTablesFor(t, s, rowcode.AnyTriple, "age more _remainder")
		checkHolds(t, s, append(ages, more...))
	})
}

func TestClustersAreChosenAtTheFirstLargeLoad(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", preset("clustered", 20))
		prose := func(i int) rdf.Term { return rdf.NewString(fmt.Sprint(i, strings.Repeat(" word", 50))) }
		quads := slices.Concat(series(40, "age", number), series(30, "story", prose),
			series(40, "tag", number), series(40, "tag", func(i int) rdf.Term { return number(-1 - i) }))
		insert(t, s, slices.Concat(quads[:5], quads[40:45]))
		checkTablesFor(t, s, rowcode.AnyTriple, "_remainder")
		insert(t, s, quads)
		checkTablesFor(t, s, rowcode.AnyTriple, "Cluster_age Cluster_age tag")
		story := physicalOf(t, s).Alpha(withPredicate("story")).Sources[0]
		if !story.SubjectKey || !story.Object.Nullable || story.Object.Indexed || story.Object.Column != "story" ||
			story.Rows != 30 {
			t.Errorf("the stories are held as %+v", story)
		}
		second := series(1, "age", func(int) rdf.Term { return number(99) })
		insert(t, s, second)
		checkTablesFor(t, s, withPredicate("age"), "Cluster_age _remainder")
		checkTablesFor(t, s, withPredicate("story"), "Cluster_age")
		checkHolds(t, s, append(quads, second...))
	})
}

func TestDecimalsStayNativeAsTheirScaleGrows(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", preset("vertical", 1))
		quads := trig("ex:a ex:price 0.1, 1.0, 10.0, -0.1, -1.0, 0.25, 0.125 .")
		insert(t, s, quads[:5])
		insert(t, s, quads[5:6])
		insert(t, s, quads[6:])
		checkTablesFor(t, s, withPredicate("price"), "price")
		checkHolds(t, s, quads)
		if ids := must(read(t, s).Lookup(t.Context(), []rdf.Term{quads[0].Object, iri("price")})); ids[0] != 0 ||
			ids[1] == 0 {
			t.Errorf("a native value and a table's predicate have the ids %v", ids)
		}
	})
}

func TestNamesAvoidEachOtherAndForeignTables(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		foreign := []string{"rdf_a_NAME", "rdf_a__terms", "rdf_a_b_name__i1"}
		for _, name := range foreign {
			must(db.SQL().Exec(`CREATE TABLE "` + name + `" (mine integer)`))
			must(db.SQL().Exec(`INSERT INTO "` + name + `" VALUES (7)`))
		}
		long := strings.Repeat("é", 100)
		var quads []rdf.Quad
		for _, local := range []string{"name", "x/name", "Name", "b_name", long + "1", long + "2",
			`"; DROP TABLE x; --`, "", "_layout"} {
			quads = append(quads, series(2, local, func(int) rdf.Term { return rdf.NewString("text") })...)
		}
		stores := []string{"a", "a_b", "A", "a-b", long + "1", long + "2"}
		for i, name := range stores {
			insert(t, createStore(t, db, name, preset("vertical", 1)), quads[i:])
		}
		for i, name := range stores {
			checkHolds(t, At(db, name), quads[i:])
			tx := must(db.BeginWrite(t.Context(), name))
			check(t, At(db, name).dropIn(t.Context(), tx))
			check(t, tx.Commit())
		}
		tx := must(db.BeginRead(t.Context()))
		defer func() { _ = tx.Rollback() }()
		if left := must(tx.Names(t.Context(), "rdf_")); len(left) != len(foreign) {
			t.Errorf("dropping the stores left %v", left)
		}
		for _, name := range foreign {
			var mine int
			check(t, db.SQL().QueryRow(`SELECT mine FROM "`+name+`"`).Scan(&mine))
		}
	})
}

func TestThousandsOfPredicates(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", preset("vertical", 3))
		var quads []rdf.Quad
		for i := range 4200 {
			quads = append(quads, series(1, fmt.Sprint("p", i), number)...)
		}
		insert(t, s, quads)
		// The last predicates have no statistics of their own.
		late := series(3, "p4199", number)
		if got := insert(t, s, late); got.TablesCreated != 1 || got.Duplicate != 1 {
			t.Errorf("the summary is %+v", got)
		}
		checkTablesFor(t, s, withPredicate("p4199"), "p4199")
		checkTablesFor(t, s, withPredicate("p4198"), "_remainder")
		checkHolds(t, s, append(quads, late...))
	})
}

func TestViewOfMoreTablesThanOneUnionTakes(t *testing.T) {
	logical := preset("vertical", 1)
	logical.Relations[0].MaxTables = 600
	s := createStore(t, openDB(t, testenv.SQLite(t)), "default", logical)
	var quads []rdf.Quad
	for i := range 520 {
		quads = append(quads, series(1, fmt.Sprint("p", i), number)...)
	}
	insert(t, s, quads)
	checkView(t, read(t, s), quads)
}

func TestPrintedDDLRuns(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		for i, s := range testSchemas() {
			script := physical.DDL(s.logical, db.Dialect(), fmt.Sprint("s", i))
			for _, statement := range regexp.MustCompile(`(?ms)^[A-Z].*?;$`).FindAllString(script, -1) {
				if _, err := db.SQL().Exec(statement); err != nil {
					t.Errorf("%s: %v\n%s", s.name, err, statement)
				}
			}
			must(db.SQL().Exec(fmt.Sprintf("DELETE FROM rdf_s%d__remainder", i)))
		}
	})
}
