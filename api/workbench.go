package api

import (
	"context"
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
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
	which := []parameter{
		{name: "query", description: "The query's name"},
		{name: "shared", description: "Means the shared query of that name; changes need the role admin", flag: true},
	}
	return []route{
		{method: "POST", path: storePath + "/syntax", need: storeReader, handle: (*call).checkSyntax,
			id: "checkSyntax", summary: "Parse a query or an update without running it; a fault is an answer too", takes: syntaxRequest{}, gives: syntaxReport{}},
		{method: "GET", path: saved, need: storeReader, handle: (*call).listSavedQueries, versioned: true,
			id:         "listSavedQueries",
			summary:    "List the shared queries and the caller's own, or only the one that is named",
			parameters: which, gives: []savedQuery{}},
		{method: "POST", path: saved, need: storeReader, handle: (*call).saveQuery, versioned: true,
			id: "saveQuery", summary: "Save a query, in place of one of that name; a user may keep 100 in a store", takes: savedQuery{}},
		{method: "DELETE", path: saved, need: storeReader, handle: (*call).deleteSavedQuery, versioned: true,
			id: "deleteSavedQuery", summary: "Delete a saved query", parameters: which},
	}
}

func (c *call) checkSyntax() error {
	var request syntaxRequest
	if err := c.decode(c.server.config.Limits.RequestBytes, &request); err != nil {
		return err
	}
	// Parsing can take much memory, so it waits for a place as a query does.
	return c.run(task{kind: "parse", timeout: c.server.config.Limits.QueryTime}, func(context.Context) error {
		form, err := formOf(request.Text, sparql.Options{Base: c.storeURL("/sparql"), Check: eval.Check})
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

func (c *call) savedQueries() ([]savedQuery, error) {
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
	return queries, err
}

// savedQueryReader reads the list that has only one query.
func savedQueryReader(name string, shared bool) reader {
	return func(c *call) (resource, error) {
		queries, err := c.savedQueries()
		if err != nil {
			return resource{}, err
		}
		missing := fmt.Errorf("saved query %.100q %w", name, catalog.ErrNotFound)
		query, err := first(queries, func(q savedQuery) bool { return q.Name == name && q.Shared == shared }, missing)
		return resourceOf([]savedQuery{query}, name).in(resourceOf(queries)), err
	}
}

// namedQuery returns the saved query that the URL names.
func (c *call) namedQuery() (name string, shared bool, err error) {
	parameters, err := c.parameters()
	if err == nil {
		shared, err = flag(parameters, "shared")
	}
	return parameters.Get("query"), shared, err
}

func (c *call) listSavedQueries() error {
	name, shared, err := c.namedQuery()
	if err != nil {
		return err
	} else if name != "" {
		return savedQueryReader(name, shared).show(c)
	}
	return reader(func(c *call) (resource, error) {
		queries, err := c.savedQueries()
		return resourceOf(queries), err
	}).show(c)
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
	savedQueryReader(query.Name, query.Shared).expect(c)
	return c.done(c.server.accounts.Catalog().ChangeAccounts(c.ctx, func(e *catalog.Editor) error {
		return e.SaveQuery(migrations.SavedQuery{Store: c.store.Name(), Owner: owner, Name: query.Name, Text: query.Text})
	}))
}

func (c *call) deleteSavedQuery() error {
	name, shared, err := c.namedQuery()
	if err != nil {
		return err
	}
	owner, err := c.queryOwner(shared)
	if err != nil {
		return err
	}
	savedQueryReader(name, shared).expect(c)
	return c.done(c.server.accounts.Catalog().ChangeAccounts(c.ctx, func(e *catalog.Editor) error {
		return e.RemoveQuery(c.store.Name(), owner, name)
	}))
}
