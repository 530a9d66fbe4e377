package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/reason"
)

// reasonFlags are the flags of the commands that reason about queries without running them.
type reasonFlags struct {
	ontologies       []string
	entailment, base string
	reading          inputFlags
}

func (f *reasonFlags) addTo(command *cobra.Command) {
	f.reading.addContextsTo(command)
	flags := command.Flags()
	flags.StringArrayVar(&f.ontologies, "ontology", nil, "assume the ontology in this `FILE`")
	flags.StringVar(&f.entailment, "entailment", "", "the `LEVEL`: none, rdfs or owl; without --ontology, "+
		"the store's ontology is used (default: rdfs with --ontology, else none)")
	flags.StringVar(&f.base, "base", "", "the `IRI` that resolves a query's relative IRIs (default: its file's URL)")
}

// usesStore reports whether the flags ask for the store's ontology.
func (f reasonFlags) usesStore() (bool, error) {
	level, err := reason.ParseLevel(f.entailment)
	return len(f.ontologies) == 0 && level != reason.None, usage(err)
}

// readAxioms returns the ontology that the flags ask for. It opens the database only if that is the store's.
func readAxioms(a *app, f reasonFlags, queryFiles ...string) (axioms relrdf.Axioms, err error) {
	usesStore, err := f.usesStore()
	switch err = cmp.Or(err, checkStdinOnce(slices.Concat(queryFiles, f.ontologies))); {
	case err == nil && usesStore:
		return fromStore(a, func(store *relrdf.Store) (relrdf.Axioms, error) {
			return store.Axioms(a.ctx, f.entailment)
		})
	case err != nil || len(f.ontologies) == 0:
		return axioms, err
	}
	inputs, err := a.inputs(f.reading, f.ontologies)
	if err == nil {
		axioms, err = relrdf.ReadAxioms(a.ctx, f.entailment, inputs...)
	}
	return axioms, explainContext(err)
}

func containedCommand(a *app) *cobra.Command {
	var f reasonFlags
	var equivalent bool
	command := a.command("contained A.rq B.rq", "Tell whether every solution of one query is a solution of another",
		exactly(2), func(a *app) error { return testContainment(a, f, equivalent) })
	f.addTo(command)
	command.Flags().BoolVar(&equivalent, "equivalent", false, "test both directions")
	return command
}

func testContainment(a *app, f reasonFlags, equivalent bool) error {
	if slices.Contains(a.args, "") {
		return usagef("a query file's name is empty")
	}
	axioms, err := readAxioms(a, f, a.args...)
	if err != nil {
		return err
	}
	var queries [2]relrdf.QueryText
	for i, file := range a.args {
		if queries[i], err = a.readSPARQL("query", file, f.base, nil); err != nil {
			return err
		}
	}
	test := relrdf.Contained
	if equivalent {
		test = relrdf.Equivalent
	}
	outcome, err := test(queries[0], queries[1], axioms)
	if err != nil {
		return err
	} else if outcome.Answer != "no" {
		return a.print(strings.TrimSpace(outcome.Answer+"\n"+outcome.Reason) + "\n")
	}
	return writeCounterexample(a.stdout, outcome, queries[0].Name, queries[1].Name)
}

// writeCounterexample writes "no" on a line of its own. All that follows is Turtle.
func writeCounterexample(w io.Writer, outcome relrdf.Containment, has, lacks string) error {
	if outcome.Reversed {
		has, lacks = lacks, has
	}
	var bindings []string
	for _, name := range slices.Sorted(maps.Keys(outcome.Solution)) {
		bindings = append(bindings, fmt.Sprintf("?%s = %s", name, outcome.Solution[name]))
	}
	solution := cmp.Or(strings.Join(bindings, ", "), "the empty solution")
	_, err := fmt.Fprintf(w, "no\n# On this graph, %q has a solution that %q lacks:\n# %s\n", has, lacks, solution)
	writer := rdf.NewWriter(w, rdf.Turtle, rdf.WriterOptions{Prefixes: outcome.Prefixes})
	for _, triple := range outcome.Graph {
		err = cmp.Or(err, writer.Write(triple))
	}
	return cmp.Or(err, writer.Close())
}

func minimizeCommand(a *app) *cobra.Command {
	var f reasonFlags
	var file string
	work := func(a *app) error {
		minimized, err := minimize(a, f, file)
		if err != nil {
			return err
		}
		for _, message := range slices.Concat(minimized.Removals, minimized.Warnings) {
			a.messagef("%s", message)
		}
		if len(minimized.Removals) == 0 {
			a.messagef("nothing was removed")
		}
		return a.print(strings.TrimRight(minimized.Text, "\n") + "\n")
	}
	command := a.command("minimize QUERY | --file FILE", "Print a query without the parts that the rest implies",
		cobra.MaximumNArgs(1), work)
	f.addTo(command)
	command.Flags().StringVar(&file, "file", "", queryFileUsage)
	return command
}

// minimize asks the store if one is named or its ontology is needed, unless files give the ontology.
func minimize(a *app, f reasonFlags, file string) (minimized relrdf.Minimized, err error) {
	query, err := a.readSPARQL("query", file, f.base, a.args)
	if err != nil {
		return minimized, err
	}
	if usesStore, err := f.usesStore(); err != nil {
		return minimized, err
	} else if usesStore || len(f.ontologies) == 0 && a.given("store") {
		return fromStore(a, func(store *relrdf.Store) (relrdf.Minimized, error) {
			return store.Minimize(a.ctx, query, f.entailment)
		})
	}
	axioms, err := readAxioms(a, f, append(a.args, file)...)
	if err != nil {
		return minimized, err
	}
	return relrdf.Minimize(query, axioms)
}
