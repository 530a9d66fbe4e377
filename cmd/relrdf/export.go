package main

import (
	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func exportCommand(a *app) *cobra.Command {
	var formatName string
	var options relrdf.ExportOptions
	command := a.command("export", "Write a store's quads to standard output", exactly(0), func(a *app) (err error) {
		if options.Format, err = parseFormat(formatName); err != nil {
			return err
		}
		return a.withStore(func(store *relrdf.Store) error { return store.Export(a.ctx, a.stdout, options) })
	})
	command.Flags().StringVar(&formatName, "format", "nq",
		"the `FORMAT`: nq, trig, jsonld, or without named graphs nt, ttl, rdfxml")
	command.Flags().StringVar(&options.Graph, "graph", "",
		"export only the graph with this `IRI`; \"default\" is the default graph")
	return command
}
