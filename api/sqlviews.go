package api

import (
	"context"

	"github.com/relrdf/relrdf"
)

type sqlViewsChange struct {
	Enabled *bool `json:"enabled" jsonschema:"Whether the store has a SQL view for each class and each predicate"`
}

func sqlViewRoutes() []route {
	const path = storePath + "/sql-views"
	return []route{
		on("GET", path, wholeStoreReader, gives(getSQLViews),
			"getSQLViews", "List a store's SQL views and their columns"),
		on("PATCH", path, storeAdmin, exchanges(smallBody, changeSQLViews),
			"changeSQLViews", "Make or drop the SQL views of a store's classes and predicates"),
	}
}

func getSQLViews(c *call) (relrdf.SQLViews, error) { return c.store.SQLViews(c.ctx) }

func changeSQLViews(c *call, change sqlViewsChange) (relrdf.SQLViews, error) {
	if err := c.requireWritable(); err != nil {
		return relrdf.SQLViews{}, err
	} else if change.Enabled == nil {
		return relrdf.SQLViews{}, badRequestf("give enabled, as true or false")
	}
	return compute(c, task{kind: "sql-views", writes: true}, func(ctx context.Context) (relrdf.SQLViews, error) {
		if err := c.store.SetSQLViews(ctx, *change.Enabled); err != nil {
			return relrdf.SQLViews{}, err
		}
		return c.store.SQLViews(ctx)
	})
}
