package api

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"net/http"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/examples"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/rdf"
)

const sampleStore, sampleSchema, sampleData = "sample", "planets.schema.yaml", "planets.ttl"

func sampleRoutes() []route {
	return []route{
		{method: "POST", path: "/api/v1/sample", need: administrator, handle: (*call).createSample,
			id: "createSample", summary: "Create the store sample, with a little data and shared queries", gives: storeEntry{}, status: http.StatusCreated},
	}
}

func (c *call) createSample() error {
	text, err := examples.Planets.ReadFile(sampleSchema)
	if err != nil {
		return err
	}
	schema, err := relrdf.ParseSchema(sampleSchema, text)
	if err != nil {
		return err
	}
	if c.store, err = c.server.db.CreateStore(c.ctx, sampleStore, relrdf.StoreOptions{Schema: schema, TrackSources: true}); err != nil {
		return err
	}
	if err := c.fillSample(); err != nil {
		// Half a sample would stand in the way of the next attempt.
		return errors.Join(err, c.server.db.DropStore(context.WithoutCancel(c.ctx), sampleStore))
	}
	return c.created("/api/v1/stores/"+sampleStore, c.entryOf(c.store.Info()))
}

func (c *call) fillSample() error {
	data, err := examples.Planets.ReadFile(sampleData)
	if err != nil {
		return err
	}
	if _, err := c.store.Load(c.ctx, relrdf.LoadOptions{User: c.who.Name}, relrdf.FromReader(sampleData, bytes.NewReader(data), rdf.Turtle)); err != nil {
		return err
	}
	return c.server.accounts.Catalog().Change(c.ctx, saveSampleQueries)
}

// saveSampleQueries names each query after its file.
func saveSampleQueries(e *catalog.Editor) error {
	files, err := fs.Glob(examples.Planets, "*.rq")
	if err != nil {
		return err
	}
	for _, file := range files {
		text, err := examples.Planets.ReadFile(file)
		if err != nil {
			return err
		}
		name := strings.ToUpper(file[:1]) + strings.ReplaceAll(strings.TrimSuffix(file[1:], ".rq"), "-", " ")
		if err := e.SaveQuery(migrations.SavedQuery{Store: sampleStore, Name: name, Text: string(text)}); err != nil {
			return err
		}
	}
	return nil
}
