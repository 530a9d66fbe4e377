package tests

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

func TestADatabaseInFormat1OpensWhole(t *testing.T) {
	must := func(data []byte, err error) []byte {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	packed, err := gzip.NewReader(bytes.NewReader(must(os.ReadFile("testdata/format1/relrdf.db.gz"))))
	must(nil, err)
	path := filepath.Join(t.TempDir(), "relrdf.db")
	must(nil, os.WriteFile(path, must(io.ReadAll(packed)), 0o600))
	f := newFixture(t, path)
	c := client{fixture: f, Store: f.store("default")}
	isSound := func() {
		t.Helper()
		if faults, err := f.Check(t.Context(), "default"); err != nil || len(faults) > 0 {
			t.Errorf("the check gives %v, %v", faults, err)
		}
	}
	isSound()
	f.holds("default", rdftest.Parse(t, rdf.TriG, string(must(os.ReadFile("testdata/format1/data.trig")))))
	f.schema(f.Schema(t.Context(), "small"))

	const prefix = "PREFIX : <http://example.org/> "
	for _, query := range []string{
		`ASK { :bo :age 007 ; :height ?h ; :name "Bø"@da FILTER(?h > 1.85) }`,
		`ASK { GRAPH :empty {} GRAPH :known { :bo :knownBy :ada } }`,
		`ASK { :ada a :Artist }`,
	} {
		result, err := c.Query(t.Context(), prefix+query, relrdf.QueryOptions{Entailment: "rdfs"})
		f.check(err)
		if found, err := result.Bool(); !found {
			t.Errorf("%s is false: %v", query, err)
		}
	}

	state, err := access.New((*engine.Engine)(f.DB).Catalog()).State(t.Context())
	f.check(err)
	if user, err := state.ByPassword(t.Context(), "reader", "only for this test"); err != nil ||
		len(user.Grants) != 1 || user.Grants[0].Role != access.Read {
		t.Errorf("the user is %+v, %v", user, err)
	}

	c.changes(prefix+"INSERT DATA { :ada :age 36 . :gus :height 1.6125 }", 1, 0)
	_, err = c.Unload(t.Context(), 1)
	f.check(err)
	f.holds("default", trigQuads(t, prefix+":ada :age 36 . :gus :height 1.6125 ."))
	isSound()
}
