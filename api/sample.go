package api

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/examples"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/rdf"
)

const sampleStore, sampleSchema, sampleData = "sample", "planets.schema.yaml", "planets.ttl"

func createSample(c *call) (entry storeEntry, err error) {
	text, err := examples.Planets.ReadFile(sampleSchema)
	if err != nil {
		return entry, err
	}
	options := relrdf.StoreOptions{TrackSources: true}
	if options.Schema, err = relrdf.ParseSchema(sampleSchema, text); err != nil {
		return entry, err
	}
	if c.store, err = c.server.db.CreateStore(c.ctx, sampleStore, options); err != nil {
		return entry, err
	}
	if err := fillSample(c); err != nil {
		// Half a sample would stand in the way of the next attempt.
		return entry, errors.Join(err, c.server.db.DropStore(context.WithoutCancel(c.ctx), sampleStore))
	}
	return createdStore(c, false)
}

func fillSample(c *call) error {
	data, err := examples.Planets.ReadFile(sampleData)
	if err != nil {
		return err
	}
	input := relrdf.FromReader(sampleData, bytes.NewReader(data), rdf.Turtle)
	if _, err := c.store.Load(c.ctx, relrdf.LoadOptions{User: c.who.Name}, input); err != nil {
		return err
	}
	return c.server.catalog.Change(c.ctx, saveSampleQueries)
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
