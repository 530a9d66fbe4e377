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
	Form  string       `json:"form,omitempty" jsonschema:"The query form or UPDATE, unless there is a fault"`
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
	Shared bool   `json:"shared,omitempty" jsonschema:"Seen by readers of the whole store; changed by the role admin"`
}

func workbenchRoutes() []route {
	const saved = storePath + "/saved-queries"
	which := []parameter{
		{name: "query", description: "The query's name"},
		{name: "shared", description: "Means the shared query of that name; changes need the role admin", flag: true},
	}
	routes := []route{
		on("GET", saved, storeReader, gives(listSavedQueries), "listSavedQueries",
			"List the shared queries and the caller's own, or only the one that is named", which...),
		on("POST", saved, storeReader, takes(smallBody, saveQuery),
			"saveQuery", "Save a query, in place of one of that name; a user may keep 100 in a store"),
		on("DELETE", saved, storeReader, does(deleteSavedQuery), "deleteSavedQuery", "Delete a saved query", which...),
	}
	for i := range routes {
		routes[i].versioned = true // each handler finds its own resource
	}
	return append(routes, on("POST", storePath+"/syntax", storeReader, exchanges(largeBody, checkSyntax),
		"checkSyntax", "Parse a query or an update without running it; a fault is an answer too"))
}

func checkSyntax(c *call, request syntaxRequest) (syntaxReport, error) {
	// Parsing can take much memory, so it waits for a place as a query does.
	return compute(c, c.timedTask("parse", ""), func(context.Context) (syntaxReport, error) {
		form, err := formOf(request.Text, sparql.Options{Base: c.queryBase(""), Check: eval.Check})
		if fault, ok := errors.AsType[*sparql.SyntaxError](err); ok {
			return syntaxReport{Fault: &syntaxFault{fault.Line, fault.Column, fault.Cause}}, nil
		} else if err != nil {
			return syntaxReport{}, badRequestf("%v", err)
		}
		return syntaxReport{Form: form}, nil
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

func savedQueries(c *call) ([]savedQuery, error) {
	var owners []string
	if c.who.signedIn() {
		owners = append(owners, c.who.Name)
	}
	// A shared query may name what is in other graphs.
	if !c.limited {
		owners = append(owners, "")
	}
	rows, err := c.server.catalog.SavedQueries(c.ctx, c.store.Name(), owners...)
	queries := make([]savedQuery, len(rows))
	for i, row := range rows {
		queries[i] = savedQuery{Name: row.Name, Text: row.Text, Shared: row.Owner == ""}
	}
	return queries, err
}

// readSavedQuery returns a saved query, as a list that has only that one.
func readSavedQuery(c *call, name string, shared bool) (resource, error) {
	queries, err := savedQueries(c)
	if err != nil {
		return resource{}, err
	}
	missing := fmt.Errorf("saved query %.100q %w", name, catalog.ErrNotFound)
	query, err := first(queries, func(q savedQuery) bool { return q.Name == name && q.Shared == shared }, missing)
	return resourceOf([]savedQuery{query}, name).in(resourceOf(queries)), err
}

func listSavedQueries(c *call) ([]savedQuery, error) {
	shared, err := flag(c.query, "shared")
	if err != nil {
		return nil, err
	}
	var now resource
	if name := c.query.Get("query"); name != "" {
		now, err = readSavedQuery(c, name, shared)
	} else {
		var queries []savedQuery
		queries, err = savedQueries(c)
		now = resourceOf(queries)
	}
	if err != nil {
		return nil, err
	}
	return now.value.([]savedQuery), c.serveVersion(now.version)
}

// changeSavedQuery runs an edit of a saved query, if the caller may change it and the preconditions hold.
func changeSavedQuery(c *call, name string, shared bool, edit func(e *catalog.Editor, owner string) error) error {
	owner, need := c.who.Name, signedIn
	if shared {
		owner, need = "", storeAdmin
	}
	if err := c.require(need); err != nil {
		return err
	}
	editable{read: func(c *call) (resource, error) { return readSavedQuery(c, name, shared) }}.expect(c)
	return c.server.catalog.ChangeAccounts(c.ctx, func(e *catalog.Editor) error { return edit(e, owner) })
}

func saveQuery(c *call, query savedQuery) error {
	return changeSavedQuery(c, query.Name, query.Shared, func(e *catalog.Editor, owner string) error {
		row := migrations.SavedQuery{Store: c.store.Name(), Owner: owner, Name: query.Name, Text: query.Text}
		return e.SaveQuery(row)
	})
}

func deleteSavedQuery(c *call) error {
	shared, err := flag(c.query, "shared")
	if err != nil {
		return err
	}
	name := c.query.Get("query")
	return changeSavedQuery(c, name, shared, func(e *catalog.Editor, owner string) error {
		return e.RemoveQuery(c.store.Name(), owner, name)
	})
}
