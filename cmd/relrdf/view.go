package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func viewCommand(a *app) *cobra.Command {
	return group("view", "Manage read-only views of existing databases",
		viewCreateCommand(a), viewShowCommand(a), viewRefreshCommand(a), viewSetCommand(a),
		a.command("list", "List the views", exactly(0), onDB(listViews)),
		a.command("drop NAME", "Forget a view, and leave its source alone", a.storeArgument, dropView),
	)
}

func viewCreateCommand(a *app) *cobra.Command {
	var options relrdf.ViewOptions
	command := a.command("create [NAME] --source URL", "Make a store that is a read-only view of an existing database",
		a.storeArgument, func(a *app) error { return createView(a, options) })
	command.Long = command.Short + ". The catalog keeps the URL.\n" + passwordHelp
	flags := command.Flags()
	flags.StringVar(&options.Source, "source", "", "the `URL` of the database to read")
	flags.StringVar(&options.Backend, "backend", "", "read the backend with this `NAME`, in place of --source")
	flags.StringArrayVar(&options.SourceSchemas, "source-schema", nil,
		"map the tables of the SQL schema with this `NAME`; repeatable (default: the connection's own)")
	flags.StringVar(&options.Base, "base", "",
		"the `IRI` that starts the view's IRIs (default: the mapping's, or http://example.com/base/)")
	flags.StringVar(&options.MappingName, "mapping", "",
		"the mapping's `FILE`, in YAML or R2RML; - is standard input (default: the W3C Direct Mapping)")
	flags.BoolVar(&options.WithSchema, "with-schema", false, "add triples that describe the classes and properties")
	flags.StringVar(&options.Entailment, "entailment", "", defaultEntailmentUsage)
	return command
}

func createView(a *app, options relrdf.ViewOptions) (err error) {
	if (options.Source == "") == (options.Backend == "") {
		return usagef("give either --source or --backend")
	} else if err := checkEntailment(options.Entailment); err != nil {
		return err
	}
	if options.MappingName != "" {
		options.MappingName, options.Mapping, err = a.readText(options.MappingName, relrdf.MaxMappingSize)
		if err != nil {
			return err
		} else if len(options.Mapping) == 0 { // the Direct Mapping would show all that the file was meant to hide
			return fmt.Errorf("%s: the mapping is empty; leave out --mapping for the Direct Mapping",
				options.MappingName)
		}
	}
	create := func(db *relrdf.DB) error {
		_, err := db.CreateView(a.ctx, a.storeName, options)
		return err
	}
	db, err := relrdf.OpenExisting(a.ctx, a.databaseURL())
	if err == nil {
		err = errors.Join(create(db), db.Close())
	} else if errors.Is(err, relrdf.ErrNotFound) {
		// Trying a temporary database first keeps a failure from leaving a new file.
		if err = a.withDBOrScratch(create); err == nil {
			err = a.withNewDB(create)
		}
	}
	return a.told(err, "Created view %q.", a.storeName)
}

func listViews(a *app, db *relrdf.DB) error {
	views, err := db.Views(a.ctx)
	a.row("NAME", "SOURCE", "CREATED")
	for _, view := range views {
		a.row(view.Name, view.Source, view.Created)
	}
	return err
}

func viewShowCommand(a *app) *cobra.Command {
	var asR2RML bool
	work := func(a *app, store *relrdf.Store) error {
		if !asR2RML {
			return showView(a, store)
		}
		d, err := store.DescribeView(a.ctx)
		if err != nil {
			return err
		}
		return a.print(d.R2RML)
	}
	command := a.command("show [NAME]", "Show a view's source, and what it makes of each table",
		a.storeArgument, onStore(work))
	command.Flags().BoolVar(&asR2RML, "r2rml", false, "print the view as an R2RML mapping")
	return command
}

// showView prints a view's definition even if its database cannot be read.
func showView(a *app, store *relrdf.Store) error {
	d, problem := store.DescribeView(a.ctx)
	if d.Name == "" {
		return problem
	}
	definitions, public, err := readSettings(a, store)
	if err != nil {
		return err
	}
	optional := func(title, text string) {
		if text != "" {
			a.row(title, text)
		}
	}
	a.row("View:", d.Name)
	a.row("Source:", d.Source)
	optional("Backend:", d.Backend)
	optional("Source schemas:", strings.Join(d.SourceSchemas, ", "))
	a.row("Created:", d.Created)
	a.row("Public:", public)
	optional("Base:", d.Base)
	a.row("Mapping:", cmp.Or(d.MappingName, "the Direct Mapping"))
	a.row("With schema:", d.WithSchema)
	reportDefinitions(a, definitions)
	for _, table := range d.Tables {
		reportViewTable(a, table)
	}
	return errors.Join(a.flush(), problem)
}

func reportViewTable(a *app, table relrdf.ViewTable) {
	hidden := map[bool]string{false: "(hidden)", true: "(new, and left out)"}
	a.row()
	if table.Hidden {
		a.row("Table " + table.Name + " " + hidden[table.New])
		return
	}
	a.row(fmt.Sprintf("Table %s: about %s", table.Name, plural(table.Rows, "row")))
	if table.Link {
		a.row("  link from "+table.LinkFrom, "", table.LinkProperty)
		return
	}
	a.row("  (subject)", "", cmp.Or(table.Template, "a blank node"))
	for _, class := range table.Classes {
		a.row("  (class)", "", class)
	}
	property := func(name, kind, iri string, isHidden, isNew bool) {
		if isHidden {
			iri = hidden[isNew]
		}
		a.row("  "+name, kind, iri)
	}
	for _, column := range table.Columns {
		property(column.Name, column.Type, column.Property, column.Hidden, column.New)
	}
	for _, key := range table.ForeignKeys {
		property(key.Name, "refers to "+key.Table, key.Property, key.Hidden, false)
	}
}

func viewRefreshCommand(a *app) *cobra.Command {
	var options relrdf.RefreshOptions
	const short = "Accept changes to a view's source, and list or include its new tables and columns"
	command := a.command("refresh [NAME]", short, a.storeArgument,
		onDB(func(a *app, db *relrdf.DB) error { return refreshView(a, db, options) }))
	flags := command.Flags()
	flags.StringArrayVar(&options.Include, "include", nil, "show this new `TABLE` or TABLE.COLUMN; repeatable")
	flags.BoolVar(&options.IncludeAll, "include-all", false,
		"show all new tables and columns that the mapping does not hide")
	return command
}

func refreshView(a *app, db *relrdf.DB, options relrdf.RefreshOptions) error {
	summary, err := db.RefreshViewWith(a.ctx, a.storeName, options)
	if a.told(err, "Refreshed view %q.", a.storeName) != nil || len(summary.Included)+len(summary.LeftOut) == 0 {
		return err
	}
	a.row("STATE", "TABLE", "NEW COLUMNS")
	for _, table := range summary.Included {
		a.row("included", table.Table, strings.Join(table.Columns, ", "))
	}
	for _, table := range summary.LeftOut {
		a.row("left out", table.Table, strings.Join(table.Columns, ", "))
	}
	if err = a.flush(); len(summary.LeftOut) > 0 {
		a.messagef("To show what is left out, refresh with --include TABLE, --include TABLE.COLUMN or --include-all.")
	}
	return err
}

func viewSetCommand(a *app) *cobra.Command {
	var url string
	work := func(a *app) error {
		if url == "" {
			return usagef("give the new URL with --source")
		}
		return a.withDB(func(db *relrdf.DB) error {
			return a.told(db.SetViewSource(a.ctx, a.storeName, url), "Changed the source of view %q.", a.storeName)
		})
	}
	command := a.command("set [NAME] --source URL", "Change the URL or password of a view's source",
		a.storeArgument, work)
	command.Flags().StringVar(&url, "source", "", "the `URL` of a database that has all that the view reads")
	return command
}

func dropView(a *app) error {
	if !a.namesStore() {
		return usagef("name the view to drop")
	}
	return a.withDB(func(db *relrdf.DB) error {
		if store, err := db.Store(a.ctx, a.storeName); err != nil {
			return err
		} else if !store.Info().View {
			return fmt.Errorf("store %q is not a view; 'relrdf store drop' deletes it with all its data", a.storeName)
		}
		return a.told(db.DropStore(a.ctx, a.storeName), "Dropped view %q. Its source is untouched.", a.storeName)
	})
}
