package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func virtualGraphCommand(a *app) *cobra.Command {
	return group("virtual-graph", "Manage named graphs that are defined by queries",
		virtualGraphCreateCommand(a),
		a.withJSON(a.command("list", "List the virtual graphs", exactly(0), onDefinitions(listVirtualGraphs))),
		a.command("show IRI", "Print a virtual graph's query", exactly(1), onDefinitions(showVirtualGraph)),
		a.command("drop IRI", "Forget a virtual graph", exactly(1), onStore(dropVirtualGraph)),
	)
}

func virtualGraphCreateCommand(a *app) *cobra.Command {
	var file, base string
	work := func(a *app) error {
		query, err := a.readSPARQL("query", file, base, a.args[1:])
		if err != nil {
			return err
		}
		err = a.withStore(func(store *relrdf.Store) error { return store.SetVirtualGraph(a.ctx, a.args[0], query) })
		return a.told(err, "Defined virtual graph %q in store %q.", a.args[0], a.storeName)
	}
	const short = "Define a named graph by a CONSTRUCT query, or replace its definition"
	command := a.command("create IRI (QUERY | --file FILE)", short, cobra.RangeArgs(1, 2), work)
	command.Flags().StringVar(&file, "file", "", queryFileUsage)
	command.Flags().StringVar(&base, "base", "", queryBaseUsage)
	return command
}

func listVirtualGraphs(a *app, d relrdf.Definitions) error {
	if a.format == "json" {
		return a.printJSON(d.VirtualGraphs)
	}
	a.row("IRI")
	for _, graph := range d.VirtualGraphs {
		a.row(graph.IRI)
	}
	return nil
}

// showVirtualGraph prints the query with its base, so that it means the same wherever it is saved.
func showVirtualGraph(a *app, d relrdf.Definitions) error {
	i := slices.IndexFunc(d.VirtualGraphs, func(graph relrdf.VirtualGraph) bool { return graph.IRI == a.args[0] })
	if i < 0 {
		return fmt.Errorf("virtual graph %q %w; 'relrdf virtual-graph list' shows them", a.args[0], relrdf.ErrNotFound)
	}
	text := strings.TrimSuffix(d.VirtualGraphs[i].Query, "\n") + "\n"
	if base := d.VirtualGraphs[i].Base; base != "" {
		text = "BASE <" + base + ">\n" + text
	}
	return a.print(text)
}

func dropVirtualGraph(a *app, store *relrdf.Store) error {
	err := store.DropVirtualGraph(a.ctx, a.args[0])
	return a.told(err, "Dropped virtual graph %q from store %q.", a.args[0], a.storeName)
}
