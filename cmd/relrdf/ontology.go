package main

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/input"
)

func ontologyCommand(a *app) *cobra.Command {
	return group("ontology", "Manage the ontologies that are attached to a store or a view",
		ontologyAttachCommand(a),
		a.withJSON(a.command("list", "List the attached ontologies", exactly(0), onDefinitions(listOntologies))),
		a.command("detach NAME", "Forget an attached ontology", exactly(1), onStore(detachOntology)),
	)
}

func ontologyAttachCommand(a *app) *cobra.Command {
	var reading inputFlags
	var name string
	command := a.command("attach FILE...", "Use the files' axioms for entailment, without loading them",
		cobra.MinimumNArgs(1), func(a *app) error { return attachOntology(a, reading, name) })
	reading.addTo(command)
	command.Flags().StringVar(&name, "name", "",
		"the ontology's `NAME`; one that has it is replaced (default: the first file's)")
	return command
}

func attachOntology(a *app, reading inputFlags, name string) error {
	if name == "" && a.given("name") {
		return usagef("--name is empty")
	}
	inputs, err := a.inputs(reading, a.args)
	if err != nil {
		return err
	}
	return a.withStore(func(store *relrdf.Store) error {
		done, err := store.AttachOntology(a.ctx, cmp.Or(name, ontologyName(a.args[0])), inputs...)
		if err != nil {
			return explainInput(err)
		}
		a.messagef("Attached ontology %q to store %q: %s.", done.Name, a.storeName, plural(done.Axioms, "axiom"))
		if d, err := store.Definitions(a.ctx); err == nil && d.Entailment == "none" {
			a.messagef("It counts only for requests with --entailment, until 'relrdf store set %s --entailment LEVEL'.",
				a.storeName)
		}
		return nil
	})
}

var notInName = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)

// ontologyName derives an ontology's name from that of its file.
func ontologyName(path string) string {
	file := input.Uncompressed(filepath.Base(path))
	stem := strings.TrimSuffix(file, filepath.Ext(file))
	return cmp.Or(strings.Trim(notInName.ReplaceAllString(stem, "-"), "_.-"), "ontology")
}

func listOntologies(a *app, d relrdf.Definitions) error {
	if a.format == "json" {
		return a.printJSON(d.Ontologies)
	}
	a.row("NAME", "AXIOMS")
	for _, ontology := range d.Ontologies {
		a.row(ontology.Name, ontology.Axioms)
	}
	return nil
}

func detachOntology(a *app, store *relrdf.Store) error {
	return a.told(store.DetachOntology(a.ctx, a.args[0]), "Detached ontology %q from store %q.", a.args[0], a.storeName)
}
