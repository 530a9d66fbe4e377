package main

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/rdf"
)

// completionTimeout keeps a busy database from freezing the shell.
const completionTimeout = 2 * time.Second

// addCompletion adds the completion command, and the values of flags and
// arguments. It must follow all other commands.
func addCompletion(a *app, root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		if command.Name() == "completion" { // cobra's takes an unknown shell for a request for help
			command.Args, command.RunE = cobra.ArbitraryArgs, group("", "").RunE
		}
	}

	var formats []string
	for _, format := range rdf.Formats() {
		formats = append(formats, string(format))
	}
	stores := completeNames(a, (*relrdf.DB).Stores, func(s relrdf.StoreInfo) string { return s.Name })
	named := completeNames(a, (*relrdf.DB).Backends, func(b relrdf.BackendInfo) string { return b.Name })
	views := completeNames(a, (*relrdf.DB).Views, func(v relrdf.ViewInfo) string { return v.Name })
	schemas := completeNames(a, (*relrdf.DB).Schemas, func(s relrdf.SchemaInfo) string { return s.Name })
	anySchema := func(c *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		names, _ := schemas(c, args, typed)
		names = append(names, startingWith(typed, relrdf.Presets())...)
		slices.Sort(names)
		return slices.Compact(names), cobra.ShellCompDirectiveDefault // or a file
	}
	rdfFormats := completeWords(formats...)
	// A key without a command applies to all that have the flag.
	flags := map[string]cobra.CompletionFunc{
		"--store": stores, "--backend": named, "--schema": anySchema, "--from-view": views,
		"--dialect": completeWords(backends.ScriptNames()...), "--ddl": completeWords(backends.Names()...),
		"load --format": rdfFormats, "export --format": rdfFormats,
		"schema create --format": rdfFormats, "ontology attach --format": rdfFormats,
		"query --format": completeWords(slices.Concat(rowFormats, formats)...),
		"--entailment":   completeWords("none", "rdfs", "owl"),
	}
	arguments := map[string]cobra.CompletionFunc{
		"store show": stores, "store set": stores, "store compact": stores, "store relayout": stores,
		"store drop": stores, "store advise": stores, "store workload": stores, "store rename": stores,
		"view show": views, "view refresh": views, "view drop": views,
		"backend show": named, "backend drop": named, "schema show": anySchema, "schema drop": schemas,
	}

	visit(root, func(command *cobra.Command) {
		path := strings.TrimPrefix(command.CommandPath(), root.Name()+" ")
		for key, complete := range flags {
			owner, name, _ := strings.Cut(key, "--")
			if (owner == "" || owner == path+" ") && command.LocalFlags().Lookup(name) != nil {
				_ = command.RegisterFlagCompletionFunc(name, complete) // a command's own is kept
			}
		}
		if complete := arguments[path]; complete != nil {
			command.ValidArgsFunction = firstArgument(complete)
		}
	})
}

func startingWith(typed string, words []string) []string {
	return slices.DeleteFunc(slices.Clone(words), func(word string) bool { return !strings.HasPrefix(word, typed) })
}

func completeWords(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return startingWith(typed, words), cobra.ShellCompDirectiveNoFileComp
	}
}

// completeNames offers entries of the catalog, and none if it cannot be read.
func completeNames[T any](
	a *app, list func(*relrdf.DB, context.Context) ([]T, error), name func(T) string,
) cobra.CompletionFunc {
	return func(c *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		var cancel context.CancelFunc
		a.ctx, cancel = context.WithTimeout(a.ctx, completionTimeout)
		defer cancel()
		var names []string
		_ = a.withDB(func(db *relrdf.DB) error {
			entries, err := list(db, a.ctx)
			for _, entry := range entries {
				names = append(names, name(entry))
			}
			return err
		})
		return startingWith(typed, names), cobra.ShellCompDirectiveNoFileComp
	}
}

func firstArgument(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(c *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return complete(c, args, typed)
	}
}
