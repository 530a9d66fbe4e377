package api

import (
	"context"
	"errors"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/sparql"
)

type syntaxRequest struct {
	Text string `json:"text" jsonschema:"A query or an update"`
}

type syntaxReport struct {
	Form  string       `json:"form,omitempty" jsonschema:"SELECT, ASK, CONSTRUCT, DESCRIBE or UPDATE, unless there is a fault"`
	Fault *syntaxFault `json:"fault,omitempty"`
}

type syntaxFault struct {
	Line   int    `json:"line" jsonschema:"From 1"`
	Column int    `json:"column" jsonschema:"In characters from 1"`
	Cause  string `json:"cause"`
}

type savedQuery struct {
	Name   string `json:"name" jsonschema:"Up to 100 characters"`
	Text   string `json:"text" jsonschema:"Up to 64 KiB"`
	Shared bool   `json:"shared,omitempty" jsonschema:"Seen by all who may read the whole store; changing it needs the role admin"`
}

func workbenchRoutes() []route {
	const saved = storePath + "/saved-queries"
	return []route{
		{method: "POST", path: storePath + "/syntax", need: storeReader, handle: (*call).checkSyntax,
			id: "checkSyntax", summary: "Parse a query or an update without running it; a fault is an answer too", takes: syntaxRequest{}, gives: syntaxReport{}},
		{method: "GET", path: saved, need: storeReader, handle: (*call).listSavedQueries,
			id: "listSavedQueries", summary: "List the shared queries and the caller's own", gives: []savedQuery{}},
		{method: "POST", path: saved, need: storeReader, handle: (*call).saveQuery,
			id: "saveQuery", summary: "Save a query, in place of one of that name; a user may keep 100 in a store", takes: savedQuery{}},
		{method: "DELETE", path: saved, need: storeReader, handle: (*call).deleteSavedQuery,
			id: "deleteSavedQuery", summary: "Delete a saved query", parameters: []parameter{
				{name: "query", description: "The query's name"},
				{name: "shared", description: "Means the shared query of that name, and needs the role admin", flag: true},
			}},
	}
}

func (c *call) checkSyntax() error {
	var request syntaxRequest
	if err := c.decode(c.server.config.Limits.RequestBytes, &request); err != nil {
		return err
	}
	// Parsing can take much memory, so it waits for a place as a query does.
	return c.run(task{kind: "parse", timeout: c.server.config.Limits.QueryTime}, func(context.Context) error {
		form, err := formOf(request.Text, sparql.Options{Base: c.storeURL("/sparql")})
		if fault, ok := errors.AsType[*sparql.SyntaxError](err); ok {
			return c.reply(syntaxReport{Fault: &syntaxFault{fault.Line, fault.Column, fault.Cause}}, nil)
		} else if err != nil {
			return badRequestf("%v", err)
		}
		return c.reply(syntaxReport{Form: form}, nil)
	})
}

func formOf(text string, options sparql.Options) (string, error) {
	if sparql.IsUpdate(text, options) {
		_, err := sparql.ParseUpdate(text, options)
		return "UPDATE", err
	}
	query, err := sparql.ParseQuery(text, options)
	if err != nil {
		return "", err
	}
	return string(query.Form), nil
}

func (c *call) listSavedQueries() error {
	var owners []string
	if c.who.signedIn() {
		owners = append(owners, c.who.Name)
	}
	// A shared query may name what is in other graphs.
	if !c.limited {
		owners = append(owners, "")
	}
	rows, err := c.server.accounts.Catalog().SavedQueries(c.ctx, c.store.Name(), owners...)
	queries := make([]savedQuery, len(rows))
	for i, row := range rows {
		queries[i] = savedQuery{Name: row.Name, Text: row.Text, Shared: row.Owner == ""}
	}
	return c.reply(queries, err)
}

// queryOwner returns whose saved query is meant, if the caller may change it.
func (c *call) queryOwner(shared bool) (string, error) {
	if shared {
		return "", c.require(storeAdmin)
	}
	return c.who.Name, c.require(signedIn)
}

func (c *call) saveQuery() error {
	var query savedQuery
	if err := c.decode(smallBody, &query); err != nil {
		return err
	}
	owner, err := c.queryOwner(query.Shared)
	if err != nil {
		return err
	}
	return c.done(c.server.accounts.Catalog().Change(c.ctx, func(e *catalog.Editor) error {
		return e.SaveQuery(migrations.SavedQuery{Store: c.store.Name(), Owner: owner, Name: query.Name, Text: query.Text})
	}))
}

func (c *call) deleteSavedQuery() error {
	parameters, err := c.parameters()
	if err != nil {
		return err
	}
	shared, err := flag(parameters, "shared")
	if err != nil {
		return err
	}
	owner, err := c.queryOwner(shared)
	if err != nil {
		return err
	}
	return c.done(c.server.accounts.Catalog().Change(c.ctx, func(e *catalog.Editor) error {
		return e.RemoveQuery(c.store.Name(), owner, parameters.Get("query"))
	}))
}
