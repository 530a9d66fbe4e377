package relrdf

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// No store can have these names. They are the same in every trial, so that the next
// one finds what a killed one has left on a server.
const trialLock = "/trial"

var trialStores = [...]string{"/trial/before", "/trial/after"}

// trialGround is the database that holds a trial's copies. They are in no catalog.
type trialGround struct {
	db *dialect.DB
	// lock is nil for a scratch database.
	lock *dialect.Tx
}

// openTrialGround waits for any other trial on a server. A SQLite file is not
// used, since copies would keep its writers waiting and leave it larger.
func openTrialGround(ctx context.Context, backend *dialect.DB) (g *trialGround, err error) {
	g = &trialGround{db: backend}
	if backend != nil && backend.Dialect().Name() != "sqlite" {
		if g.lock, err = backend.BeginWrite(ctx, trialLock); err != nil {
			return nil, err
		}
		if err := g.dropCopies(ctx); err != nil {
			return nil, errors.Join(err, g.lock.Rollback())
		}
		return g, nil
	}
	if g.db, err = dialect.OpenScratch(); err != nil {
		return nil, err
	}
	return g, nil
}

func (g *trialGround) close(ctx context.Context) error {
	if g.lock != nil {
		return errors.Join(g.dropCopies(ctx), g.lock.Rollback())
	}
	return g.db.Close()
}

func (g *trialGround) dropCopies(ctx context.Context) (err error) {
	for _, name := range trialStores {
		err = errors.Join(err, dropTables(ctx, g.db, name, nil, nil))
	}
	return err
}

// trialCopy is a loaded copy.
type trialCopy struct {
	TrialLayout
	data  *datamap.Store
	plans querymap.Cache
}

func (g *trialGround) load(ctx context.Context, name string, logical *schema.Logical, definitions schema.Definitions, quads *spool.Spool) (*trialCopy, error) {
	started := time.Now()
	data, writer, err := datamap.Create(ctx, g.db, name, logical)
	if err != nil {
		return nil, err
	}
	defer func() { _ = writer.Rollback() }()
	writer.SetDefinitions(definitions)
	insert := func(row []rdf.Term) error { return writer.Insert(ctx, []rdf.Quad{spool.QuadOf(row)}) }
	if err := quads.Each(insert); err != nil {
		return nil, err
	}
	if err := writer.Commit(ctx); err != nil {
		return nil, err
	}
	c := &trialCopy{TrialLayout: TrialLayout{Schema: logical.Name, Load: time.Since(started)}, data: data}
	snapshot, err := data.Read(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { _ = snapshot.Close() }()
	sizes, err := sizesOf(ctx, snapshot)
	c.Tables, c.Bytes = len(snapshot.Schema().Tables), sizes.Bytes()
	return c, err
}

// time runs a query once. It adds the answer to digest, unless that is nil.
func (c *trialCopy) time(ctx context.Context, text string, settings querymap.Settings, timeout time.Duration, digest *answerDigest) (time.Duration, error) {
	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	started := time.Now()
	err := c.answer(limited, text, settings, digest)
	if err != nil && limited.Err() != nil {
		err = fmt.Errorf("timeout: the query was stopped after %v", timeout)
	}
	return time.Since(started), err
}

func (c *trialCopy) answer(ctx context.Context, text string, settings querymap.Settings, digest *answerDigest) error {
	snapshot, err := c.data.Read(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = snapshot.Close() }()
	query, err := c.plans.Prepare(ctx, snapshot, text, settings)
	if err != nil {
		return err
	}
	var nowhere remote.Policy
	if form := Form(query.Form); form == Select || form == Ask {
		return query.Rows(ctx, snapshot, nowhere, digest.add)
	}
	return query.Triples(ctx, snapshot, nowhere, func(q rdf.Quad) error { return digest.add([]rdf.Term{q.Subject, q.Predicate, q.Object}) })
}
