package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func archiveCommand(a *app) *cobra.Command {
	var query, file, base string
	work := func(a *app) (err error) {
		var q relrdf.QueryText
		switch {
		case a.given("query") && file != "":
			return usagef("give the query either with --query or with --file")
		case a.given("query"):
			q, err = a.readSPARQL("query", "", base, []string{query})
		case file != "":
			q, err = a.readSPARQL("query", file, base, nil)
		}
		if err != nil {
			return err
		} else if q.Name != "" && q.Text == "" {
			return usagef("the query is empty")
		}
		return a.withStore(func(store *relrdf.Store) error {
			options := relrdf.ArchiveOptions{Query: q.Text, Name: q.Name, Base: cmp.Or(q.Base, base)}
			done, err := store.Archive(a.ctx, a.args[0], options)
			if err == nil {
				a.warn(done.Warnings...)
			}
			return a.told(err, "Archived view %q in %s: %s, %s, %s.", store.Name(), a.args[0],
				plural(done.Tables, "table"), plural(done.Rows, "row"), plural(done.Triples, "triple"))
		})
	}
	command := a.command("archive DIR [--query QUERY | --file FILE]", "Write a view's tables to a folder, as RDF",
		exactly(1), work)
	flags := command.Flags()
	flags.StringVar(&query, "query", "", "archive only the part that this `QUERY` selects")
	flags.StringVar(&file, "file", "", "read that query from this `FILE`; - is standard input")
	flags.StringVar(&base, "base", "", queryBaseUsage)
	return command
}

func restoreArchive(a *app, url string) error {
	done, err := relrdf.Restore(a.ctx, a.args[0], url)
	if err == nil {
		a.warn(done.Warnings...)
	}
	return a.told(err, "Restored %s: %s, %s.", a.args[0], plural(done.Tables, "table"), plural(done.Rows, "row"))
}
