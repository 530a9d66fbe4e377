package querymap

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/testkit/generate"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// The SQL for Citus is valid on one server too, so these tests need no cluster.

var shardedSeeds = flag.Uint64("sharded-seeds", 12, "the number of seeds of TestGeneratedCasesInShardedSQL")

// asSharded shows a store on PostgreSQL as Citus would spread it. A table of links
// stands in for its own copy.
type asSharded struct {
	*datamap.Snapshot
	sharding dialect.Sharding
	// apart has the statements' fallbacks run in their place.
	apart bool
}

func (s asSharded) Sources() source.Set {
	layout := *s.Schema()
	layout.Sharding = &s.sharding
	sources := layout.Sources()
	sources.Placement = func(table string) sqltree.Placement {
		placement := layout.Placement(table)
		if i := slices.IndexFunc(layout.Tables, func(t *physical.Table) bool { return t.Name == table }); i >= 0 &&
			layout.WantsObjectCopy(layout.Tables[i]) {
			placement.Copy, placement.CopyKey = table, layout.Tables[i].ColumnAt(schema.Obj).Name
		}
		if s.apart {
			return placement.Apart()
		}
		return placement
	}
	return sources
}

// writing returns the writer of a new store, whose transaction may have temporary tables.
func writing(t *testing.T, logical *schema.Logical) *datamap.Writer {
	db, err := backends.Open(testenv.Postgres(t))
	check(t, err)
	t.Cleanup(func() { _ = db.Close() })
	_, writer, err := datamap.Create(t.Context(), db, "s", logical)
	check(t, err)
	t.Cleanup(func() { _ = writer.Rollback() })
	return writer
}

// shardedSQL also checks the answer.
func (c fixtureCase) shardedSQL(ctx context.Context, t *testing.T, quads []rdf.Quad, text string) string {
	logical, err := schema.Preset(cmp.Or(c.fields["schema"], "vertical"))
	check(t, err)
	writer := writing(t, logical.WithMinRows(10))
	check(t, writer.Insert(t.Context(), quads))
	state, err := writer.Snapshot(t.Context())
	check(t, err)
	snapshot := asSharded{Snapshot: state}
	q, err := requestFor(ctx, snapshot).as(t, "citus").prepare(text)
	check(t, err)
	checkAnswer(t, snapshot, q, quads, text)
	return statementsOf(q.Explain(snapshot))
}

func TestGeneratedCasesInShardedSQL(t *testing.T) {
	for seed := uint64(1); seed <= *shardedSeeds; seed++ {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			t.Parallel()
			c, err := generate.New(seed)
			check(t, err)
			logical, err := schema.Parse("generated", []byte(c.Schema))
			check(t, err)
			writer := writing(t, logical)
			cluster := asSharded{sharding: dialect.Sharding{ReplicatedDictionary: seed%4 == 0,
				CopyRows: int64(seed % 2)}, apart: seed%5 == 0}
			for _, err := range c.Run(shardedEngine(t, writer, cluster)) {
				t.Error(err)
			}
		})
	}
}

func shardedEngine(t *testing.T, writer *datamap.Writer, cluster asSharded) generate.Engine {
	ctx := t.Context()
	snapshot := func() asSharded {
		state, err := writer.Snapshot(ctx)
		check(t, err)
		return asSharded{state, cluster.sharding, cluster.apart}
	}
	return generate.Engine{
		Load: func(document string) error { return writer.Load(ctx)(rdftest.Parse(t, rdf.NQuads, document)) },
		Update: func(text string) error {
			update, err := ParseUpdate(t.Context(), text, "", Settings{})
			check(t, err)
			return update.Apply(ctx, writer, new(Cache), remote.Policy{})
		},
		Quads: func() (quads []rdf.Quad, err error) {
			err = snapshot().Export(ctx, func(q rdf.Quad) error {
				quads = append(quads, q)
				return nil
			})
			return quads, err
		},
		Query: func(text string) (generate.Answer, error) { return answerOf(t, snapshot(), text) },
	}
}

func answerOf(t *testing.T, snapshot Snapshot, text string) (answer generate.Answer, err error) {
	q, err := requestFor(t.Context(), snapshot).as(t, "citus").prepareCached(text)
	if err != nil {
		return answer, err
	}
	if q.Form == sparql.Construct || q.Form == sparql.Describe {
		err = q.Triples(t.Context(), snapshot, remote.Policy{}, func(triple rdf.Quad) error {
			answer.Triples = append(answer.Triples, triple)
			return nil
		})
		return answer, err
	}
	for _, v := range q.Vars {
		answer.Vars = append(answer.Vars, string(v))
	}
	err = q.Rows(t.Context(), snapshot, remote.Policy{}, func(row []rdf.Term) error {
		if answer.Boolean = q.Form == sparql.Ask; !answer.Boolean {
			answer.Rows = append(answer.Rows, slices.Clone(row))
		}
		return nil
	})
	return answer, err
}
