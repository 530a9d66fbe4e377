package main

import (
	"context"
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
	flags.StringVar(&f.entailment, "entailment", "", "the `LEVEL`: none, rdfs or owl; without --ontology, the store's ontology is used (default: rdfs with --ontology, else none)")
	flags.StringVar(&f.base, "base", "", "the `IRI` that resolves a query's relative IRIs (default: its file's URL)")
}

// axioms opens the database only if the ontology is the store's.
func (a *app) axioms(ctx context.Context, f reasonFlags, queryFiles ...string) (axioms relrdf.Axioms, err error) {
	level, err := reason.ParseLevel(f.entailment)
	if err != nil {
		return axioms, usageError{err}
	}
	if err := checkStdinOnce(slices.Concat(queryFiles, f.ontologies)); err != nil {
		return axioms, err
	}
	if len(f.ontologies) > 0 {
		inputs, err := a.inputs(ctx, f.reading, f.ontologies)
		if err != nil {
			return axioms, err
		}
		axioms, err = relrdf.ReadAxioms(ctx, f.entailment, inputs...)
		return axioms, explainContext(err)
	}
	if level != reason.None {
		err = a.withStore(ctx, func(store *relrdf.Store) (err error) {
			axioms, err = store.Axioms(ctx, f.entailment)
			return err
		})
	}
	return axioms, err
}

func (a *app) queryText(ctx context.Context, file, base string, args []string) (relrdf.QueryText, error) {
	f := requestFlags{file: file, options: relrdf.QueryOptions{Base: base}}
	text, err := a.readRequest(ctx, &f, "query", args)
	return relrdf.QueryText{Text: text, Name: f.options.Name, Base: f.options.Base}, err
}

func (a *app) containedCommand() *cobra.Command {
	var (
		f          reasonFlags
		equivalent bool
	)
	command := &cobra.Command{Use: "contained A.rq B.rq", Short: "Tell whether every solution of one query is a solution of another", Args: cobra.ExactArgs(2)}
	command.RunE = func(c *cobra.Command, files []string) error {
		if slices.Contains(files, "") {
			return usagef("a query file's name is empty")
		}
		axioms, err := a.axioms(c.Context(), f, files...)
		if err != nil {
			return err
		}
		var queries [2]relrdf.QueryText
		for i, file := range files {
			if queries[i], err = a.queryText(c.Context(), file, f.base, nil); err != nil {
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
		}
		return writeContainment(a.stdout, outcome, queries[0].Name, queries[1].Name)
	}
	f.addTo(command)
	command.Flags().BoolVar(&equivalent, "equivalent", false, "test both directions")
	return command
}

// writeContainment writes the answer on a line of its own. All that follows a no is Turtle.
func writeContainment(w io.Writer, outcome relrdf.Containment, has, lacks string) error {
	if outcome.Answer != "no" {
		_, err := fmt.Fprintln(w, strings.TrimSpace(outcome.Answer+"\n"+outcome.Reason))
		return err
	}
	if outcome.Reversed {
		has, lacks = lacks, has
	}
	var bindings []string
	for _, name := range slices.Sorted(maps.Keys(outcome.Solution)) {
		bindings = append(bindings, fmt.Sprintf("?%s = %s", name, outcome.Solution[name]))
	}
	solution := "the empty solution"
	if len(bindings) > 0 {
		solution = strings.Join(bindings, ", ")
	}
	if _, err := fmt.Fprintf(w, "no\n# On this graph, %q has a solution that %q lacks:\n# %s\n", has, lacks, solution); err != nil {
		return err
	}
	writer := rdf.NewWriter(w, rdf.Turtle, rdf.WriterOptions{Prefixes: outcome.Prefixes})
	for _, triple := range outcome.Graph {
		if err := writer.Write(triple); err != nil {
			return err
		}
	}
	return writer.Close()
}

func (a *app) minimizeCommand() *cobra.Command {
	var (
		f    reasonFlags
		file string
	)
	command := &cobra.Command{Use: "minimize QUERY | --file FILE", Short: "Print a query without the parts that the rest implies", Args: cobra.MaximumNArgs(1)}
	command.RunE = func(c *cobra.Command, args []string) error {
		query, err := a.queryText(c.Context(), file, f.base, args)
		if err != nil {
			return err
		}
		minimized, err := a.minimize(c, f, query, append(args, file))
		if err != nil {
			return err
		}
		for _, message := range slices.Concat(minimized.Removals, minimized.Warnings) {
			a.messagef("%s", message)
		}
		if len(minimized.Removals) == 0 {
			a.messagef("nothing was removed")
		}
		_, err = fmt.Fprintln(a.stdout, strings.TrimRight(minimized.Text, "\n"))
		return err
	}
	f.addTo(command)
	command.Flags().StringVar(&file, "file", "", "read the query from this `FILE`; - is standard input")
	return command
}

// minimize asks the store if one is named or its ontology is needed, unless files give the ontology.
func (a *app) minimize(c *cobra.Command, f reasonFlags, query relrdf.QueryText, queryFiles []string) (minimized relrdf.Minimized, err error) {
	level, err := reason.ParseLevel(f.entailment)
	if err != nil {
		return minimized, usageError{err}
	}
	if len(f.ontologies) == 0 && (level != reason.None || c.Flags().Changed("store")) {
		err = a.withStore(c.Context(), func(store *relrdf.Store) (err error) {
			minimized, err = store.Minimize(c.Context(), query, f.entailment)
			return err
		})
		return minimized, err
	}
	axioms, err := a.axioms(c.Context(), f, queryFiles...)
	if err != nil {
		return minimized, err
	}
	return relrdf.Minimize(query, axioms)
}
