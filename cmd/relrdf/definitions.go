package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/engine/feed"
	"github.com/relrdf/relrdf/sparql/reason"
)

const defaultEntailmentUsage = "the `LEVEL` of the requests that name none: none, rdfs or owl"

// checkEntailment checks an --entailment flag before any database is opened.
func checkEntailment(level string) error {
	_, err := reason.ParseLevel(level)
	return usage(err)
}

func storeSetCommand(a *app) *cobra.Command {
	var level, sqlViews, keepText string
	var keep time.Duration
	change := func(store *relrdf.Store) (err error) {
		if level != "" {
			err = a.told(store.SetEntailment(a.ctx, level), "Set the entailment of store %q to %s.", a.storeName, level)
		}
		if err == nil && sqlViews != "" {
			err = setSQLViews(a, store, sqlViews == "on")
		}
		if err == nil && keepText != "" {
			err = keepChanges(a, store, keep)
		}
		return err
	}
	work := func(a *app) (err error) {
		if keep, err = feed.ParseKeep(keepText); a.given("keep-changes") && err != nil {
			return usagef("--keep-changes %v", err)
		} else if level == "" && sqlViews == "" && keepText == "" {
			return usagef("give --entailment: none, rdfs or owl; --sql-views: on or off; or --keep-changes: a duration")
		} else if sqlViews != "" && sqlViews != "on" && sqlViews != "off" {
			return usagef("--sql-views takes on or off, not %q", sqlViews)
		} else if err := checkEntailment(level); err != nil {
			return err
		}
		return a.withStore(change)
	}
	command := a.command("set [NAME]", "Change the settings of a store or a view", a.storeArgument, work)
	command.Flags().StringVar(&level, "entailment", "", defaultEntailmentUsage)
	command.Flags().StringVar(&sqlViews, "sql-views", "", sqlViewsUsage)
	command.Flags().StringVar(&keepText, "keep-changes", "", keepChangesUsage)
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
