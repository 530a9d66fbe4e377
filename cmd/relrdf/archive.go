package main

import (
	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func (a *app) archiveCommand() *cobra.Command {
	var f requestFlags
	var query string
	command := &cobra.Command{
		Use:   "archive DIR [--query QUERY | --file FILE]",
		Short: "Write a view's tables to a folder, as RDF",
		Args:  cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			var given []string
			if c.Flags().Changed("query") {
				given = []string{query}
			}
			if len(given) > 0 && f.file != "" {
				return usagef("give the query either with --query or with --file")
			}
			if len(given) > 0 || f.file != "" {
				var err error
				if query, err = a.readRequest(c.Context(), &f, "query", given); err != nil {
					return err
				} else if query == "" {
					return usagef("the query is empty")
				}
			}
			return a.withStore(c.Context(), func(store *relrdf.Store) error {
				summary, err := store.Archive(c.Context(), args[0], relrdf.ArchiveOptions{Query: query, Name: f.options.Name, Base: f.options.Base})
				if err == nil {
					a.warn(summary.Warnings)
					a.messagef("Archived view %q in %s: %s, %s, %s.", store.Name(), args[0],
						plural(int64(summary.Tables), "table"), plural(summary.Rows, "row"), plural(summary.Triples, "triple"))
				}
				return err
			})
		},
	}
	flags := command.Flags()
	flags.StringVar(&query, "query", "", "archive only the part that this `QUERY` selects")
	flags.StringVar(&f.file, "file", "", "read that query from this `FILE`; - is standard input")
	flags.StringVar(&f.options.Base, "base", "", "the `IRI` that resolves the query's relative IRIs (default: the URL of --file)")
	return command
}

func (a *app) restoreCommand() *cobra.Command {
	var to string
	command := &cobra.Command{
		Use:   "restore DIR --to URL",
		Short: "Rebuild an archive's tables in a database, all or nothing",
		Args:  cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			if to == "" {
				return usagef("name the database with --to")
			}
			summary, err := relrdf.Restore(c.Context(), args[0], to)
			if err == nil {
				a.warn(summary.Warnings)
				a.messagef("Restored %s: %s, %s.", args[0], plural(int64(summary.Tables), "table"), plural(summary.Rows, "row"))
			}
			return err
		},
	}
	command.Flags().StringVar(&to, "to", "", "the `URL` of the database that gets the tables")
	return command
}
