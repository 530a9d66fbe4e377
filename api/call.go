package api

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/rdf4j"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/engine"
)

// call is one request, and what has been found out about it.
type call struct {
	server *Server
	w      *recorder
	r      *http.Request
	ctx    context.Context
	// crossSite is set if the request may change something and comes from a page of another origin.
	crossSite bool

	state *access.State
	// presumed is set if state is as it was last read, and may be out of date.
	presumed *engine.Admission
	who      principal
	// credentialsEnd is set if the caller's token expires.
	credentialsEnd time.Time
	// store is the store that the path names. If limited is set, it shows only the caller's graphs.
	store   *relrdf.Store
	role    access.Role
	limited bool
	// transaction is set if the request acts in one.
	transaction *rdf4j.Transaction

	// query is the parsed query string.
	query url.Values
	// bodyShare is the request's part of Server.largeBodies.
	bodyShare int64
	// failure is the error to log with the request, if any.
	failure string
}

// name returns the variable {name} of the path.
func (c *call) name() string { return c.r.PathValue("name") }

// flag reads a boolean parameter. One without a value is true.
func flag(parameters url.Values, name string) (bool, error) {
	text := parameters.Get(name)
	if text == "" {
		return parameters.Has(name), nil
	}
	value, err := strconv.ParseBool(text)
	if err != nil {
		return false, badRequestf("the parameter %s must be true or false", name)
	}
	return value, nil
}

// baseURL is the server's address as the client knows it.
func (c *call) baseURL() string {
	switch {
	case c.server.config.URL != "":
		return c.server.config.URL
	case c.r.TLS != nil:
		return "https://" + c.r.Host
	}
	return "http://" + c.r.Host
}

// storeName is empty for work outside any store.
func (c *call) storeName() string {
	if c.store == nil {
		return ""
	}
	return c.store.Name()
}

func (c *call) storeURL(rest string) string { return c.baseURL() + "/stores/" + c.store.Name() + rest }

// queryBase returns the base IRI of a query: the one given, or else the store's endpoint.
func (c *call) queryBase(given string) string { return cmp.Or(given, c.storeURL("/sparql")) }

func (c *call) queryText(name, text, base string) relrdf.QueryText {
	return relrdf.QueryText{Name: name, Text: text, Base: c.queryBase(base)}
}

// setLocation points the reply to something that the request has created.
func (c *call) setLocation(path string) { c.w.Header().Set("Location", c.baseURL()+path) }

// warn puts warnings in the reply's headers.
func (c *call) warn(warnings []string) {
	const mostWarnings, mostBytes = 5, 300
	for _, warning := range warnings[:min(len(warnings), mostWarnings)] {
		c.w.Header().Add("Relrdf-Warning", strconv.QuoteToASCII(warning[:min(len(warning), mostBytes)]))
	}
}

// list keeps JSON from spelling an empty list as null.
func list[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
