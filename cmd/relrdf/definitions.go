package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/sparql/reason"
)

const defaultEntailmentUsage = "the `LEVEL` of the requests that name none: none, rdfs or owl"

// checkEntailment checks an --entailment flag before any database is opened.
func checkEntailment(level string) error {
	_, err := reason.ParseLevel(level)
	return usage(err)
}

func storeSetCommand(a *app) *cobra.Command {
	var level string
	work := func(a *app) error {
		if level == "" {
			return usagef("give --entailment: none, rdfs or owl")
		} else if err := checkEntailment(level); err != nil {
			return err
		}
		err := a.withStore(func(store *relrdf.Store) error { return store.SetEntailment(a.ctx, level) })
		return a.told(err, "Set the entailment of store %q to %s.", a.storeName, level)
	}
	command := a.command("set [NAME] --entailment LEVEL", "Set the default entailment of a store or a view",
		a.storeArgument, work)
	command.Flags().StringVar(&level, "entailment", "", defaultEntailmentUsage)
	return command
}

func onDefinitions(work func(*app, relrdf.Definitions) error) action {
	return onStore(func(a *app, store *relrdf.Store) error {
		definitions, err := store.Definitions(a.ctx)
		if err != nil {
			return err
		}
		return work(a, definitions)
	})
}

func reportDefinitions(a *app, d relrdf.Definitions) {
	a.row("Entailment:", d.Entailment)
	for _, ontology := range d.Ontologies {
		a.row("Ontology:", fmt.Sprintf("%s (%s)", ontology.Name, plural(ontology.Axioms, "axiom")))
	}
	for _, graph := range d.VirtualGraphs {
		a.row("Virtual graph:", graph.IRI)
	}
}
