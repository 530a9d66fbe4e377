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

func (a *app) ontologyCommand() *cobra.Command {
	return group("ontology", "Manage the ontologies that are attached to a store or a view",
		a.ontologyAttachCommand(),
		a.definitionsListCommand("List the attached ontologies", listOntologies),
		&cobra.Command{Use: "detach NAME", Short: "Forget an attached ontology", Args: cobra.ExactArgs(1), RunE: a.detachOntology},
	)
}

func (a *app) ontologyAttachCommand() *cobra.Command {
	var (
		reading inputFlags
		name    string
	)
	command := &cobra.Command{Use: "attach FILE...", Short: "Use the files' axioms for entailment, without loading them", Args: cobra.MinimumNArgs(1)}
	command.RunE = func(c *cobra.Command, paths []string) error {
		if name == "" && c.Flags().Changed("name") {
			return usagef("--name is empty")
		}
		inputs, err := a.inputs(c.Context(), reading, paths)
		if err != nil {
			return err
		}
		return a.withStore(c.Context(), func(store *relrdf.Store) error {
			attached, err := store.AttachOntology(c.Context(), cmp.Or(name, ontologyName(paths[0])), inputs...)
			if err != nil {
				return reading.explain(err)
			}
			a.messagef("Attached ontology %q to store %q: %s.", attached.Name, a.storeName, plural(int64(attached.Axioms), "axiom"))
			if d, err := store.Definitions(c.Context()); err == nil && d.Entailment == "none" {
				a.messagef("It counts only for requests with --entailment, until 'relrdf store set %s --entailment LEVEL'.", a.storeName)
			}
			return nil
		})
	}
	reading.addTo(command)
	command.Flags().StringVar(&name, "name", "", "the ontology's `NAME`; one that has it is replaced (default: the first file's)")
	return command
}

var notInName = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)

// ontologyName makes a name of a file's.
func ontologyName(path string) string {
	file := input.Uncompressed(filepath.Base(path))
	stem := strings.TrimSuffix(file, filepath.Ext(file))
	return cmp.Or(strings.Trim(notInName.ReplaceAllString(stem, "-"), "_.-"), "ontology")
}

func listOntologies(d relrdf.Definitions, r *report) any {
	r.row("NAME", "AXIOMS")
	for _, ontology := range d.Ontologies {
		r.row(ontology.Name, ontology.Axioms)
	}
	return d.Ontologies
}

func (a *app) detachOntology(c *cobra.Command, args []string) error {
	return a.withStore(c.Context(), func(store *relrdf.Store) error {
		if err := store.DetachOntology(c.Context(), args[0]); err != nil {
			return err
		}
		a.messagef("Detached ontology %q from store %q.", args[0], a.storeName)
		return nil
	})
}
