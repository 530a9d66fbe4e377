package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func (a *app) virtualGraphCommand() *cobra.Command {
	return group("virtual-graph", "Manage named graphs that are defined by queries",
		a.virtualGraphCreateCommand(),
		a.definitionsListCommand("List the virtual graphs", listVirtualGraphs),
		&cobra.Command{Use: "show IRI", Short: "Print a virtual graph's query", Args: cobra.ExactArgs(1), RunE: a.showVirtualGraph},
		&cobra.Command{Use: "drop IRI", Short: "Forget a virtual graph", Args: cobra.ExactArgs(1), RunE: a.dropVirtualGraph},
	)
}

func (a *app) virtualGraphCreateCommand() *cobra.Command {
	var file, base string
	command := &cobra.Command{Use: "create IRI (QUERY | --file FILE)", Short: "Define a named graph by a CONSTRUCT query, or replace its definition", Args: cobra.RangeArgs(1, 2)}
	command.RunE = func(c *cobra.Command, args []string) error {
		query, err := a.queryText(c.Context(), file, base, args[1:])
		if err != nil {
			return err
		}
		return a.withStore(c.Context(), func(store *relrdf.Store) error {
			if err := store.SetVirtualGraph(c.Context(), args[0], query); err != nil {
				return err
			}
			a.messagef("Defined virtual graph %q in store %q.", args[0], a.storeName)
			return nil
		})
	}
	command.Flags().StringVar(&file, "file", "", "read the query from this `FILE`; - is standard input")
	command.Flags().StringVar(&base, "base", "", "the `IRI` that resolves the query's relative IRIs (default: the URL of --file)")
	return command
}

func listVirtualGraphs(d relrdf.Definitions, r *report) any {
	r.row("IRI")
	for _, graph := range d.VirtualGraphs {
		r.row(graph.IRI)
	}
	return d.VirtualGraphs
}

// showVirtualGraph prints a query that means the same wherever it is saved.
func (a *app) showVirtualGraph(c *cobra.Command, args []string) error {
	return a.withDefinitions(c.Context(), func(d relrdf.Definitions) error {
		i := slices.IndexFunc(d.VirtualGraphs, func(graph relrdf.VirtualGraph) bool { return graph.IRI == args[0] })
		if i < 0 {
			return fmt.Errorf("virtual graph %q %w; 'relrdf virtual-graph list' shows them", args[0], relrdf.ErrNotFound)
		}
		text := strings.TrimSuffix(d.VirtualGraphs[i].Query, "\n") + "\n"
		if base := d.VirtualGraphs[i].Base; base != "" {
			text = "BASE <" + base + ">\n" + text
		}
		_, err := io.WriteString(a.stdout, text)
		return err
	})
}

func (a *app) dropVirtualGraph(c *cobra.Command, args []string) error {
	return a.withStore(c.Context(), func(store *relrdf.Store) error {
		if err := store.DropVirtualGraph(c.Context(), args[0]); err != nil {
			return err
		}
		a.messagef("Dropped virtual graph %q from store %q.", args[0], a.storeName)
		return nil
	})
}
