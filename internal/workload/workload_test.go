package workload

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"
)

func query(text string) Query { return Query{Text: "PREFIX : <http://e/> " + text} }

func TestSkeletons(t *testing.T) {
	seen := map[string]string{}
	for _, alike := range [][]string{
		{`SELECT ?o { :a :p ?o }`, `select $x where { <urn:b> <http://e/p> $x . } # remark`},
		{`SELECT ?o { :a :q ?o }`},
		{`SELECT ?s { ?s :p 1 }`, `SELECT ?s { ?s :p "one" }`},
		{`ASK { ?s :p ?o FILTER (?o IN (1)) }`, `ASK { ?s :p ?o FILTER (?o IN (2, 3)) }`},
		{`ASK { ?s :p ?o FILTER (?s IN (1)) }`},
		{`ASK { ?s :p ?o FILTER (?o > 1) }`},
		{`ASK { ?s :p ?o VALUES ?s { :a } }`, `ASK { ?s :p ?o VALUES ?s { :b :c } }`},
		{`SELECT * { ?s :p ?o } LIMIT 1`, `SELECT * { ?a :p ?b } LIMIT 5 OFFSET 9`},
		{`ASK { :a :p+/:q ?o }`, `ASK { :b :p+/:q ?x }`},
		{`ASK { :a :p*/:q ?o }`},
		{`ASK { ?s :p ?o . ?s :q ?x }`},
		{`ASK { ?s :p ?o . ?o :q ?x }`},
		{`ASK { ?s :p ?o FILTER EXISTS { ?s :q 1 } }`, `ASK { ?s :p ?o FILTER EXISTS { ?s :q 2 } }`},
		{`ASK { ?s :p ?o FILTER EXISTS { ?s :r 1 } }`},
		{`ASK { GRAPH :g { ?s :p [] } }`, `ASK { GRAPH :h { ?s :p _:b } }`},
		{`DESCRIBE :a`, `DESCRIBE :b :c`},
	} {
		runs := map[Query]int64{}
		for _, text := range alike {
			runs[query(text)] = 1
		}
		entries := Group(runs, time.Time{})
		if len(entries) != 1 || entries[0].Runs != int64(len(alike)) {
			t.Errorf("%q gave %v", alike, entries)
		} else if other := seen[entries[0].Skeleton]; other != "" {
			t.Errorf("%q has the skeleton of %q", alike[0], other)
		} else {
			seen[entries[0].Skeleton] = alike[0]
		}
	}
}

func TestSamplesLoseTheirPasswordsAndNothingElse(t *testing.T) {
	for _, text := range []string{
		`ASK { SERVICE <http://me:hush@e/> { ?s ?p ?o } }`,
		`ASK { SERVICE <http://e:80/?password=hush> { ?s ?p ?o } }`,
		`ASK { ?s ?p "mysql://me:hush@e/db", 'password=hush', "\"", 'password=hush' }`,
		"ASK { ?s ?p '''it's\npassword=hush''', \"\"\"a\"\npassword=hush\"\"\" }",
		"ASK { ?s :it\\'s ?o } # it's password=hush",
		`ASK { ?s ?p ?password FILTER (?password=1 || ?password="a") }`,
		`ASK { <http://e:8080/users/me@e> ?p ?o }`,
		`ASK{?s<http://e:8080>"a"@en}`,
	} {
		entries := Group(map[Query]int64{query(text): 1}, time.Time{})
		if want := query(strings.ReplaceAll(text, "hush", "xxxxx")); len(entries) != 1 || entries[0].Query != want {
			t.Errorf("%s gave %v", text, entries)
		}
	}
}

func TestFullLogKeepsTheFrequentAndTheLatest(t *testing.T) {
	for size, most := range map[int]int{10: maxSkeletons, maxQueryBytes: maxLogBytes / maxQueryBytes} {
		var log []Entry
		sample := Query{Text: strings.Repeat(" ", size)}
		for i := range 300 {
			log = append(log, Entry{Skeleton: fmt.Sprint(i), Query: sample, Runs: int64(10 + i)})
		}
		log = Merge(Merge(nil, log), []Entry{{Skeleton: "new", Query: sample, Runs: 1, Last: time.Now()}})
		if len(log) != most || log[0].Skeleton != "299" || log[most-1].Skeleton != "new" {
			t.Errorf("got %d entries, from %s to %s", len(log), log[0].Skeleton, log[len(log)-1].Skeleton)
		}
	}
}

func TestManyTextsKeepTheirShares(t *testing.T) {
	var saved map[Query]int64
	r := NewRecorder(time.Hour, func(_ Store, runs map[Query]int64) error {
		saved = runs
		return nil
	})
	// One skeleton fills the recorder before the other is first asked.
	for _, predicate := range []string{":early", ":late"} {
		var writers sync.WaitGroup
		for writer := range 4 {
			writers.Go(func() {
				for i := range 2500 {
					r.Record(Store{}, query(fmt.Sprintf("ASK { :s%d %s %d }", writer, predicate, i)))
				}
			})
		}
		writers.Wait()
	}
	r.Record(Store{}, query("ASK {}"+strings.Repeat(" ", maxQueryBytes)))
	r.Close()
	// The deviation is about 300.
	if entries := Group(saved, time.Time{}); len(saved) != maxTexts || len(entries) != 2 ||
		entries[0].Runs+entries[1].Runs != 20_000 || entries[1].Runs < 7500 {
		t.Errorf("got %d texts, and %v", len(saved), entries)
	}
}

func TestRunsOutlastAFailedSave(t *testing.T) {
	attempts, q := make(chan int64, 3), query("ASK {}")
	failure := errors.New("read-only")
	r := NewRecorder(time.Millisecond, func(_ Store, runs map[Query]int64) error {
		attempts <- runs[q]
		err := failure
		failure = nil
		return err
	})
	r.Record(Store{}, q)
	first := <-attempts
	r.Unsaved(func(map[Store]map[Query]int64) {}) // waits for the end of the attempt
	r.Record(Store{}, q)
	second := <-attempts
	r.Close()
	r.Record(Store{}, q)
	if r.Close(); first != 1 || second != 2 || len(attempts) != 0 {
		t.Errorf("got %d runs, then %d, and %d more attempts", first, second, len(attempts))
	}
}

func BenchmarkRecord(b *testing.B) {
	for _, texts := range []int{10, 100_000} {
		b.Run(fmt.Sprint(texts, " texts"), func(b *testing.B) {
			queries := make([]Query, texts)
			for i := range queries {
				queries[i] = query(fmt.Sprintf("ASK { ?s :p %400d }", i))
			}
			r := NewRecorder(time.Hour, func(Store, map[Query]int64) error { return nil })
			defer r.Close()
			for i := 0; b.Loop(); i++ {
				r.Record(Store{Name: "default"}, queries[i%texts])
			}
		})
	}
}
