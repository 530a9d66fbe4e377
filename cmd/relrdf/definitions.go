package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/sparql/reason"
)

const defaultEntailmentUsage = "the `LEVEL` of the requests that name none: none, rdfs or owl"

// checkEntailment reads an --entailment flag before any database is opened.
func checkEntailment(level string) error {
	if _, err := reason.ParseLevel(level); err != nil {
		return usageError{err}
	}
	return nil
}

func (a *app) storeSetCommand() *cobra.Command {
	var level string
	command := &cobra.Command{Use: "set [NAME] --entailment LEVEL", Short: "Set the default entailment of a store or a view", Args: a.storeArgument}
	command.RunE = func(c *cobra.Command, _ []string) error {
		if level == "" {
			return usagef("give --entailment: none, rdfs or owl")
		}
		if err := checkEntailment(level); err != nil {
			return err
		}
		return a.withStore(c.Context(), func(store *relrdf.Store) error {
			if err := store.SetEntailment(c.Context(), level); err != nil {
				return err
			}
			a.messagef("Set the entailment of store %q to %s.", a.storeName, level)
			return nil
		})
	}
	command.Flags().StringVar(&level, "entailment", "", defaultEntailmentUsage)
	return command
}

func (a *app) withDefinitions(ctx context.Context, work func(relrdf.Definitions) error) error {
	return a.withStore(ctx, func(store *relrdf.Store) error {
		definitions, err := store.Definitions(ctx)
		if err != nil {
			return err
		}
		return work(definitions)
	})
}

// definitionsListCommand returns a list command. List adds the rows of the text
// form, and returns what the JSON form holds.
func (a *app) definitionsListCommand(short string, list func(relrdf.Definitions, *report) any) *cobra.Command {
	var format string
	command := &cobra.Command{Use: "list", Short: short, Args: cobra.ExactArgs(0)}
	command.RunE = func(c *cobra.Command, _ []string) error {
		if err := checkTextOrJSON(format); err != nil {
			return usageError{err}
		}
		return a.withDefinitions(c.Context(), func(definitions relrdf.Definitions) error {
			r := newReport()
			if items := list(definitions, r); format == "json" {
				return writeJSON(a.stdout, items)
			}
			return r.writeTo(a.stdout)
		})
	}
	command.Flags().StringVar(&format, "format", "text", "the `FORMAT`: text or json")
	return command
}

func (r *report) definitions(d relrdf.Definitions) {
	r.row("Entailment:", d.Entailment)
	for _, ontology := range d.Ontologies {
		r.row("Ontology:", fmt.Sprintf("%s (%s)", ontology.Name, plural(int64(ontology.Axioms), "axiom")))
	}
	for _, graph := range d.VirtualGraphs {
		r.row("Virtual graph:", graph.IRI)
	}
}
