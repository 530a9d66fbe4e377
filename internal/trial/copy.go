package trial

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/datamap/upkeep"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
)

// No store can have these names. They are the same in every trial, so that the next
// one finds what a killed one has left on a server.
const lockName = "/trial"

var copyNames = [...]string{"/trial/before", "/trial/after"}

// testbed is the database that holds a trial's copies. They are in no catalog.
type testbed struct {
	db *dialect.DB
	// lock is nil for a scratch database.
	lock *dialect.Tx
}

// openTestbed waits for any other trial on the backend. A database that has one writer at a time is not used, since the
// copies would keep its other writers waiting, and leave its file larger.
func openTestbed(ctx context.Context, backend *dialect.DB) (g *testbed, err error) {
	g = &testbed{db: backend}
	if backend != nil && !backend.Dialect().Limits().OneWriter {
		if g.lock, err = backend.BeginWrite(ctx, lockName); err != nil {
			return nil, err
		}
		if err := g.dropCopies(ctx); err != nil {
			return nil, errors.Join(err, g.lock.Rollback())
		}
		return g, nil
	}
	if g.db, err = backends.OpenScratch(); err != nil {
		return nil, err
	}
	return g, nil
}

func (g *testbed) close(ctx context.Context) error {
	if g.lock != nil {
		return errors.Join(g.dropCopies(ctx), g.lock.Rollback())
	}
	return g.db.Close()
}

func (g *testbed) dropCopies(ctx context.Context) (err error) {
	for _, name := range copyNames {
		err = errors.Join(err, datamap.At(g.db, name).Drop(ctx, nil, nil))
	}
	return err
}

// loadedCopy is the data under one of the two schemas.
type loadedCopy struct {
	Layout
	data  *datamap.Store
	plans querymap.Cache
}

func (g *testbed) load(ctx context.Context, name string, logical *schema.Logical, setup *Setup) (*loadedCopy, error) {
	started := time.Now()
	data, writer, err := datamap.Create(ctx, g.db, name, logical)
	if err != nil {
		return nil, err
	}
	defer func() { _ = writer.Rollback() }()
	writer.Draft().SetDefinitions(setup.Definitions)
	insert := func(row []rdf.Term) error { return writer.Insert(ctx, []rdf.Quad{spool.QuadOf(row)}) }
	if err := setup.Quads.Each(insert); err != nil {
		return nil, err
	}
	if err := writer.Commit(ctx); err != nil {
		return nil, err
	}
	c := &loadedCopy{Layout: Layout{Schema: logical.Name, Load: time.Since(started)}, data: data}
	snapshot, err := data.Read(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { _ = snapshot.Close() }()
	c.Tables = len(snapshot.Schema().Tables)
	sizes, _, err := upkeep.Sizes(ctx, snapshot)
	for _, size := range sizes {
		c.Bytes += size.Bytes
	}
	return c, snapshot.Tx().Classify(err)
}

// time runs a query once. It adds the answer to sum, unless that is nil.
func (c *loadedCopy) time(ctx context.Context, q Query, limit time.Duration, sum *answerDigest) (time.Duration, error) {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	started := time.Now()
	err := c.answer(limited, q, sum)
	if err != nil && limited.Err() != nil {
		err = fmt.Errorf("timeout: the query was stopped after %v", limit)
	}
	return time.Since(started), err
}

func (c *loadedCopy) answer(ctx context.Context, q Query, digest *answerDigest) error {
	snapshot, err := c.data.Read(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = snapshot.Close() }()
	query, err := c.plans.Prepare(ctx, snapshot, q.Text, q.Settings)
	if err != nil {
		return err
	}
	var nowhere remote.Policy
	if query.Form == sparql.Select || query.Form == sparql.Ask {
		return query.Rows(ctx, snapshot, nowhere, digest.add)
	}
	return query.Triples(ctx, snapshot, nowhere, func(q rdf.Quad) error { return digest.add(spool.RowOf(q)) })
}
