package datamap

import (
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

func eachMySQL(t *testing.T, test func(t *testing.T, db *dialect.DB, url string)) {
	for _, backend := range testenv.MySQLBackends() {
		t.Run(backend.Name, func(t *testing.T) {
			url := backend.NewURL(t)
			test(t, openDB(t, url), url)
		})
	}
}

// checkNames compares the names in the database, without the prefix of the store a.
func checkNames(t *testing.T, db *dialect.DB, want string) {
	t.Helper()
	tx := must(db.BeginRead(t.Context()))
	defer func() { _ = tx.Rollback() }()
	names := slices.Sorted(maps.Keys(must(tx.Names(t.Context(), "rdf_"))))
	if got := strings.ReplaceAll(strings.Join(names, " "), "rdf_a_", ""); got != want {
		t.Fatalf("the database has %q, want %q", got, want)
	}
}

const sharedNames = "_graphs _layout _remainder _terms _triples"

// cutOff ends a transaction as the death of its process would.
func cutOff(t *testing.T, db *dialect.DB, tx *dialect.Tx) {
	t.Helper()
	id := queryRows(t, &Snapshot{tx: tx}, "SELECT CAST(CONNECTION_ID() AS CHAR)", 1)[0][0].Text
	must(db.SQL().Exec("KILL " + id))
	check(t, must(db.BeginWrite(t.Context(), "a")).Rollback())
	check(t, tx.Rollback())
}

// nearlyCommit takes a writer as far as it gets without a commit.
func nearlyCommit(t *testing.T, w *Writer, quads []rdf.Quad) {
	t.Helper()
	t.Cleanup(func() { _ = w.Rollback() })
	check(t, w.Insert(t.Context(), quads))
	check(t, w.pipeline.settle(t.Context()))
	check(t, w.views.refresh(t.Context()))
	check(t, w.publisher.saveLayout(t.Context(), w.draft.Version+1))
}

func checkStoreAndView(t *testing.T, s *Store, want []rdf.Quad) {
	t.Helper()
	checkHolds(t, s, want)
	snapshot := read(t, s)
	checkView(t, snapshot, want)
	check(t, snapshot.Close())
}

func TestUnfinishedFirstLoadLeavesNoStore(t *testing.T) {
	eachMySQL(t, func(t *testing.T, db *dialect.DB, _ string) {
		start := func() *Writer {
			_, w, err := Create(t.Context(), db, "a", preset("vertical", 1))
			check(t, err)
			nearlyCommit(t, w, series(2, "age", number))
			return w
		}
		check(t, start().Rollback())
		checkNames(t, db, "")

		cutOff(t, db, start().Tx())
		checkNames(t, db, sharedNames+" age")
		if _, err := At(db, "a").Read(t.Context()); !errors.Is(err, ErrNoStore) {
			t.Errorf("opening gave %v", err)
		}
		s := createStore(t, db, "a", preset("vertical", 1))
		checkNames(t, db, sharedNames)
		checkStoreAndView(t, s, nil)
	})
}

func TestNextWriterRemovesUnpublishedTablesAndNoOthers(t *testing.T) {
	eachMySQL(t, func(t *testing.T, db *dialect.DB, _ string) {
		s, old := createStore(t, db, "a", preset("vertical", 2)), trig("ex:a ex:age 1, 2 ; ex:size 3 .")
		insert(t, s, old)
		w := must(s.Write(t.Context()))
		check(t, w.ClearAll(t.Context()))
		nearlyCommit(t, w, series(2, "size", number))
		checkStoreAndView(t, s, old)
		cutOff(t, db, w.Tx())
		checkStoreAndView(t, s, old)

		// A copy has the comment of its original.
		must(db.SQL().Exec("CREATE TABLE rdf_a_copy LIKE rdf_a_size"))
		insert(t, s, nil)
		checkNames(t, db, sharedNames+" age copy")
		checkStoreAndView(t, s, old)

		w = must(s.Write(t.Context()))
		nearlyCommit(t, w, series(2, "size", number))
		check(t, w.Rollback())
		checkNames(t, db, sharedNames+" age copy")
		checkStoreAndView(t, s, old)
	})
}

func TestTablesThatABusyWriterPassedOverAreRemovedLater(t *testing.T) {
	eachMySQL(t, func(t *testing.T, db *dialect.DB, _ string) {
		s, old := createStore(t, db, "a", preset("vertical", 2)), trig("ex:a ex:age 1, 2 ; ex:size 3 .")
		insert(t, s, old)
		w := must(At(db, "a").Write(t.Context()))
		nearlyCommit(t, w, series(2, "size", number))
		cutOff(t, db, w.Tx())

		s.swept.Store(new(time.Now().Add(time.Hour)))
		added := trig("ex:a ex:age 3 .")
		insert(t, s, added)
		checkNames(t, db, sharedNames+" age size")
		checkStoreAndView(t, s, append(old, added...))

		s.swept.Store(new(time.Now().Add(-time.Hour)))
		insert(t, s, nil)
		checkNames(t, db, sharedNames+" age")
		checkStoreAndView(t, s, append(old, added...))
	})
}

func TestFailedCompactionLeavesTheViewWhole(t *testing.T) {
	eachMySQL(t, func(t *testing.T, db *dialect.DB, _ string) {
		s, quads := createStore(t, db, "a", preset("vertical", 1)), series(2, "age", number)
		insert(t, s, quads)
		write(t, s, func(w *Writer) error { return w.ClearAll(t.Context()) })
		w := must(s.Write(t.Context()))
		check(t, w.Retire(t.Context(), w.draft.Tables))
		if len(w.draft.Retired) != 1 {
			t.Errorf("the retired tables are %v", w.draft.Retired)
		}
		nearlyCommit(t, w, nil)
		check(t, w.Rollback())
		insert(t, s, quads)
		checkStoreAndView(t, s, quads)
	})
}

func TestInterruptedDropIsWholeOrNothing(t *testing.T) {
	eachMySQL(t, func(t *testing.T, db *dialect.DB, _ string) {
		s, quads := createStore(t, db, "a", preset("vertical", 1)), series(2, "age", number)
		insert(t, s, quads)
		tx := must(db.BeginWrite(t.Context(), "a"))
		check(t, At(db, "a").dropIn(t.Context(), tx))
		cutOff(t, db, tx)
		check(t, Sweep(t.Context(), db, "a"))
		checkStoreAndView(t, s, quads)

		tx = must(db.BeginWrite(t.Context(), "a"))
		check(t, At(db, "a").dropIn(t.Context(), tx))
		must(tx.Exec(t.Context(), "COMMIT"))
		must(tx.Exec(t.Context(), "DROP TABLE rdf_a__terms"))
		cutOff(t, db, tx)
		if _, err := s.Read(t.Context()); !errors.Is(err, ErrNoStore) {
			t.Errorf("reading gave %v", err)
		}
		for range 2 {
			check(t, Sweep(t.Context(), db, "a"))
			checkNames(t, db, "")
		}
	})
}

func TestReaderOutlastsNewTablesAndADrop(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s, old := createStore(t, db, "a", preset("vertical", 2)), trig("ex:a ex:age 1, 2 ; ex:size 3 .")
		insert(t, s, old)
		reader := read(t, s)
		insert(t, s, trig("ex:g { ex:a ex:size 4, 5 }"))
		dropped := make(chan error)
		go func() {
			tx := must(db.BeginWrite(t.Context(), "a"))
			dropped <- errors.Join(At(db, "a").dropIn(t.Context(), tx), tx.Commit())
		}()
		time.Sleep(200 * time.Millisecond) // lets the drop get as far as it can
		checkBags(t, "the old snapshot", exported(t, reader), setOf(old))
		check(t, reader.Close())
		check(t, <-dropped)
		checkNames(t, db, "")
	})
}

func TestViewWorksInAnySession(t *testing.T) {
	eachMySQL(t, func(t *testing.T, db *dialect.DB, url string) {
		s := createStore(t, db, "a", relations(`
  - {name: Odd, patterns: ['?s ex:odd "it''s \\n 😀 \""'], attributes: [{name: s, position: sub}]}
  - {name: '%pre%', patterns: ['?s ?p ?o'], otherwise: true, min_rows: 1, attributes: [{name: s, position: sub}, {name: o, position: obj, type: auto}]}`))
		insert(t, s, trig(`_:b ex:odd "it's \\n 😀 \"" ; ex:price 1.5 ; ex:size 1.25E2 ; ex:at "0001-01-01T00:00:00Z"^^xsd:dateTime .`))
		checkTablesFor(t, s, rowcode.AnyTriple, "Odd price size at")
		for _, mode := range []string{"DEFAULT", "''", "'ANSI,TRADITIONAL,NO_BACKSLASH_ESCAPES'"} {
			plain := must(sql.Open("mysql", testenv.MySQLDSN(url)))
			plain.SetMaxOpenConns(1)
			must(plain.Exec("SET sql_mode = " + mode + ", time_zone = '+05:00'"))
			var got string
			err := plain.QueryRow("SELECT GROUP_CONCAT(object ORDER BY object) FROM rdf_a__triples WHERE subject = '_:b'").Scan(&got)
			if want := `0001-01-01T00:00:00Z,1.25E2,1.5,it's \n 😀 "`; got != want || err != nil {
				t.Errorf("with the mode %s the view has %s, %v; want %s", mode, got, err, want)
			}
			check(t, plain.Close())
		}
	})
}

func TestWidestTablesAndOddColumns(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		text := "  - name: Wide\n    attributes:\n      - {name: s, position: sub}\n"
		var quads []rdf.Quad
		for i := range 399 {
			text += fmt.Sprintf("      - {name: c%d, position: obj, predicate: ex:p%[1]d, type: %s}\n", i,
				[...]string{"xsd:decimal", "xsd:string"}[i%2])
			digits := strings.Repeat("0", 37) + "1.5"
			quads = append(quads, series(1, fmt.Sprint("p", i),
				func(int) rdf.Term { return typed(digits, [...]string{"decimal", "string"}[i%2]) })...)
		}
		quads = append(quads, rdf.Quad{Subject: iri("long"), Predicate: iri("p0"),
			Object: typed(strings.Repeat("0", 100)+"1.5", "decimal")})
		s := createStore(t, db, "a", relations(text))
		insert(t, s, quads)
		checkHolds(t, s, quads)

		quads = nil
		for _, local := range []string{"e", "é", "É", "i", "ı", "İ", "s", "ſ", "ß", "σ", "ς", "𠀀", "名前", "1e5"} {
			quads = append(quads, series(2, local, number)...)
		}
		for _, name := range []string{"clustered", "vertical"} {
			s = createStore(t, db, name, preset(name, 2))
			insert(t, s, quads)
			checkStoreAndView(t, s, quads)
		}
	})
}
