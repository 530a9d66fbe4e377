package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/input"
)

func (a *app) viewCommand() *cobra.Command {
	return group("view", "Manage read-only views of existing databases",
		a.viewCreateCommand(),
		&cobra.Command{Use: "list", Short: "List the views", Args: cobra.ExactArgs(0), RunE: a.listViews},
		a.viewShowCommand(),
		a.viewRefreshCommand(),
		a.viewSetCommand(),
		&cobra.Command{Use: "drop NAME", Short: "Forget a view, and leave its source alone", Args: a.storeArgument, RunE: a.dropView},
	)
}

func (a *app) viewCreateCommand() *cobra.Command {
	var options relrdf.ViewOptions
	command := &cobra.Command{
		Use:   "create [NAME] --source URL",
		Short: "Make a store that is a read-only view of an existing database",
		Long: "Make a store that is a read-only view of an existing database. The catalog keeps the URL.\n" +
			"Write the password as ${NAME}, in single quotes, to have it read from that environment variable.",
		Args: a.storeArgument,
		RunE: func(c *cobra.Command, _ []string) error { return a.createView(c.Context(), options) },
	}
	flags := command.Flags()
	flags.StringVar(&options.Source, "source", "", "the `URL` of the database to read")
	flags.StringVar(&options.Backend, "backend", "", "read the backend with this `NAME`, in place of --source")
	flags.StringArrayVar(&options.SourceSchemas, "source-schema", nil,
		"map the tables of the SQL schema with this `NAME`; repeatable (default: the connection's own)")
	flags.StringVar(&options.Base, "base", "", "the `IRI` that starts the view's IRIs (default: the mapping's, or http://example.com/base/)")
	flags.StringVar(&options.MappingName, "mapping", "", "the mapping's `FILE`, in YAML or R2RML; - is standard input (default: the W3C Direct Mapping)")
	flags.BoolVar(&options.WithSchema, "with-schema", false, "add triples that describe the classes and properties")
	flags.StringVar(&options.Entailment, "entailment", "", defaultEntailmentUsage)
	return command
}

func (a *app) createView(ctx context.Context, options relrdf.ViewOptions) (err error) {
	if (options.Source == "") == (options.Backend == "") {
		return usagef("give either --source or --backend")
	}
	if err := checkEntailment(options.Entailment); err != nil {
		return err
	}
	if options.MappingName == "-" {
		options.MappingName = stdinName
		options.Mapping, err = input.ReadText(stdinName, a.interruptibleStdin(ctx), relrdf.MaxMappingSize)
	} else if options.MappingName != "" {
		options.Mapping, err = input.ReadTextFile(options.MappingName, relrdf.MaxMappingSize)
	}
	if err != nil {
		return err
	}
	// The Direct Mapping would show all that the file was meant to hide.
	if options.MappingName != "" && len(options.Mapping) == 0 {
		return fmt.Errorf("%s: the mapping is empty; leave out --mapping for the Direct Mapping", options.MappingName)
	}
	create := func(db *relrdf.DB) error {
		_, err := db.CreateView(ctx, a.storeName, options)
		return err
	}
	db, err := relrdf.OpenExisting(ctx, a.databaseURL())
	if err == nil {
		err = errors.Join(create(db), db.Close())
	} else if errors.Is(err, relrdf.ErrNotFound) {
		// A rehearsal keeps a failure from leaving a new file.
		if err = a.withDBOrScratch(ctx, create); err == nil {
			err = a.withNewDB(ctx, create)
		}
	}
	if err == nil {
		a.messagef("Created view %q.", a.storeName)
	}
	return err
}

func (a *app) listViews(c *cobra.Command, _ []string) error {
	return a.withDB(c.Context(), func(db *relrdf.DB) error {
		views, err := db.Views(c.Context())
		if err != nil {
			return err
		}
		r := newReport()
		r.row("NAME", "SOURCE", "CREATED")
		for _, view := range views {
			r.row(view.Name, view.Source, view.Created)
		}
		return r.writeTo(a.stdout)
	})
}

func (a *app) viewShowCommand() *cobra.Command {
	var asR2RML bool
	command := &cobra.Command{Use: "show [NAME]", Short: "Show a view's source, and what it makes of each table", Args: a.storeArgument}
	command.RunE = func(c *cobra.Command, _ []string) error {
		return a.withStore(c.Context(), func(store *relrdf.Store) error {
			if !asR2RML {
				return a.showView(c.Context(), store)
			}
			d, err := store.DescribeView(c.Context())
			if err == nil {
				_, err = io.WriteString(a.stdout, d.R2RML)
			}
			return err
		})
	}
	command.Flags().BoolVar(&asR2RML, "r2rml", false, "print the view as an R2RML mapping")
	return command
}

// showView prints the definition even if the source cannot be read.
func (a *app) showView(ctx context.Context, store *relrdf.Store) error {
	d, problem := store.DescribeView(ctx)
	if d.Name == "" {
		return problem
	}
	definitions, err := store.Definitions(ctx)
	if err != nil {
		return err
	}
	state, err := a.accessState(ctx)
	if err != nil {
		return err
	}
	r := newReport()
	r.row("View:", d.Name)
	r.row("Source:", d.Source)
	if d.Backend != "" {
		r.row("Backend:", d.Backend)
	}
	if len(d.SourceSchemas) > 0 {
		r.row("Source schemas:", strings.Join(d.SourceSchemas, ", "))
	}
	r.row("Created:", d.Created)
	r.row("Public:", yesOrNo(state.Public(d.Name)))
	if d.Base != "" {
		r.row("Base:", d.Base)
	}
	r.row("Mapping:", cmp.Or(d.MappingName, "the Direct Mapping"))
	r.row("With schema:", yesOrNo(d.WithSchema))
	r.definitions(definitions)
	for _, table := range d.Tables {
		r.viewTable(table)
	}
	return errors.Join(r.writeTo(a.stdout), problem)
}

func (r *report) viewTable(table relrdf.ViewTable) {
	hidden := map[bool]string{false: "(hidden)", true: "(new, and left out)"}
	r.row()
	if table.Hidden {
		r.row("Table " + table.Name + " " + hidden[table.New])
		return
	}
	r.row(fmt.Sprintf("Table %s: about %s", table.Name, plural(table.Rows, "row")))
	if table.Link {
		r.row("  link from "+table.LinkFrom, "", table.LinkProperty)
		return
	}
	r.row("  (subject)", "", cmp.Or(table.Template, "a blank node"))
	for _, class := range table.Classes {
		r.row("  (class)", "", class)
	}
	property := func(name, kind, iri string, isHidden, isNew bool) {
		if isHidden {
			iri = hidden[isNew]
		}
		r.row("  "+name, kind, iri)
	}
	for _, column := range table.Columns {
		property(column.Name, column.Type, column.Property, column.Hidden, column.New)
	}
	for _, key := range table.ForeignKeys {
		property(key.Name, "refers to "+key.Table, key.Property, key.Hidden, false)
	}
}

func (a *app) viewRefreshCommand() *cobra.Command {
	var options relrdf.RefreshOptions
	command := &cobra.Command{
		Use:   "refresh [NAME]",
		Short: "Accept changes to a view's source, and list or include its new tables and columns",
		Args:  a.storeArgument,
		RunE: func(c *cobra.Command, _ []string) error {
			return a.withDB(c.Context(), func(db *relrdf.DB) error { return a.refreshView(c.Context(), db, options) })
		},
	}
	flags := command.Flags()
	flags.StringArrayVar(&options.Include, "include", nil, "show this new `TABLE` or TABLE.COLUMN; repeatable")
	flags.BoolVar(&options.IncludeAll, "include-all", false,
		"show all new tables and columns that the mapping does not hide")
	return command
}

func (a *app) refreshView(ctx context.Context, db *relrdf.DB, options relrdf.RefreshOptions) error {
	summary, err := db.RefreshViewWith(ctx, a.storeName, options)
	if err != nil {
		return err
	}
	a.messagef("Refreshed view %q.", a.storeName)
	if len(summary.Included)+len(summary.LeftOut) == 0 {
		return nil
	}
	r := newReport()
	r.row("STATE", "TABLE", "NEW COLUMNS")
	for _, table := range summary.Included {
		r.row("included", table.Table, strings.Join(table.Columns, ", "))
	}
	for _, table := range summary.LeftOut {
		r.row("left out", table.Table, strings.Join(table.Columns, ", "))
	}
	if err = r.writeTo(a.stdout); len(summary.LeftOut) > 0 {
		a.messagef("To show what is left out, refresh with --include TABLE, --include TABLE.COLUMN or --include-all.")
	}
	return err
}

func (a *app) dropView(c *cobra.Command, args []string) error {
	if len(args) == 0 && !c.Flags().Changed("store") {
		return usagef("name the view to drop")
	}
	return a.withDB(c.Context(), func(db *relrdf.DB) error {
		store, err := db.Store(c.Context(), a.storeName)
		if err != nil {
			return err
		} else if !store.Info().View {
			return fmt.Errorf("store %q is not a view; 'relrdf store drop' deletes it with all its data", a.storeName)
		}
		if err := db.DropStore(c.Context(), a.storeName); err != nil {
			return err
		}
		a.messagef("Dropped view %q. Its source is untouched.", a.storeName)
		return nil
	})
}
