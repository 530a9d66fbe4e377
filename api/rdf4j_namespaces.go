package api

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

// namespaceRoutes show a store's prefixes. The wildcard lets the prefix be empty.
func namespaceRoutes() []route {
	const all, one = repositoryPath + "/namespaces", repositoryPath + "/namespaces/{prefix...}"
	return []route{
		on("GET", all, storeReader, sends(rowOffers.registered(), withPrefixes(listNamespaces)),
			"rdf4jNamespaces", "List the store's prefixes"),
		on("DELETE", all, storeWriter, does(withPrefixes(clearNamespaces)),
			"rdf4jClearNamespaces", "Remove all prefixes"),
		on("GET", one, storeReader, sends(plainTypes, withPrefixes(getNamespace)),
			"rdf4jNamespace", "Give the namespace of a prefix"),
		on("PUT", one, storeWriter, does(withPrefixes(putNamespace)).taking(plainTypes),
			"rdf4jSetNamespace", "Set the namespace of a prefix"),
		on("DELETE", one, storeWriter, does(withPrefixes(deleteNamespace)), "rdf4jDeleteNamespace", "Remove a prefix"),
	}
}

// withPrefixes reads the prefixes for a handler. The protocol has no way to name a transaction here, and the Java
// client would wait for its own lock. So the request joins the caller's transaction that holds the lock, if any does.
func withPrefixes(work func(c *call, prefixes map[string]string) error) func(*call) error {
	return func(c *call) error {
		if c.require(storeWriter) == nil {
			c.transaction = c.server.transactions.Locking(c.owner())
		}
		prefixes, err := c.target().Quads().Prefixes(c.ctx)
		if err != nil {
			return err
		}
		return work(c, prefixes)
	}
}

func listNamespaces(c *call, prefixes map[string]string) error {
	var rows [][]rdf.Term
	for _, prefix := range slices.Sorted(maps.Keys(prefixes)) {
		rows = append(rows, []rdf.Term{rdf.NewString(prefix), rdf.NewString(prefixes[prefix])})
	}
	return sendRows(c, []string{"prefix", "namespace"}, rows)
}

func getNamespace(c *call, prefixes map[string]string) error {
	namespace, known := prefixes[c.r.PathValue("prefix")]
	if !known {
		return problemf(http.StatusNotFound, "the store has no such prefix")
	}
	return sendPlain(c, namespace)
}

func putNamespace(c *call, _ map[string]string) error {
	body, err := c.readAll(smallBody)
	namespace := strings.TrimSpace(string(body))
	if err != nil {
		return err
	} else if namespace == "" {
		return badRequestf("the body must be the IRI of the namespace")
	}
	return changePrefixes(c, map[string]string{c.r.PathValue("prefix"): namespace})
}

func deleteNamespace(c *call, _ map[string]string) error {
	return changePrefixes(c, map[string]string{c.r.PathValue("prefix"): ""})
}

func clearNamespaces(c *call, prefixes map[string]string) error {
	for prefix := range prefixes {
		prefixes[prefix] = ""
	}
	return changePrefixes(c, prefixes)
}

func changePrefixes(c *call, changes map[string]string) error {
	t := c.timedTask("update", "")
	t.writes = true
	return changeQuads(c, t, func(context.Context) relrdf.Change { return relrdf.Change{Prefixes: changes} })
}
