package main

import (
	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func (a *app) exportCommand() *cobra.Command {
	var formatName, graph string
	command := &cobra.Command{
		Use:   "export",
		Short: "Write a store's quads to standard output",
		Args:  cobra.ExactArgs(0),
		RunE: func(c *cobra.Command, _ []string) error {
			format, err := parseFormat(formatName)
			if err != nil {
				return err
			}
			return a.withStore(c.Context(), func(store *relrdf.Store) error {
				return store.Export(c.Context(), a.stdout, relrdf.ExportOptions{Format: format, Graph: graph})
			})
		},
	}
	command.Flags().StringVar(&formatName, "format", "nq", "the `FORMAT`: nq, trig, jsonld, or without named graphs nt, ttl, rdfxml")
	command.Flags().StringVar(&graph, "graph", "", "export only the graph with this `IRI`; \"default\" is the default graph")
	return command
}
