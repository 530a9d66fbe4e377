package main

import (
	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

const sqlViewsUsage = "keep a SQL view for each class and each predicate: `on` or off"

func storeSQLViewsCommand(a *app) *cobra.Command {
	var columns bool
	list := func(a *app, store *relrdf.Store) error {
		views, err := store.SQLViews(a.ctx)
		if err != nil {
			return err
		} else if a.format == "json" {
			return a.printJSON(views)
		}
		printSQLViews(a, views, columns)
		if !views.Enabled {
			a.messagef("For a view of each class and each predicate, run: relrdf store set %s --sql-views on",
				a.storeName)
		}
		warnOfSQLViewLimits(a, views)
		return nil
	}
	command := a.withJSON(a.command("sql-views [NAME]", "List the views through which SQL clients read a store",
		a.storeArgument, onStore(list)))
	command.Flags().BoolVar(&columns, "columns", false, "list each view's columns, with their types and properties")
	return command
}

func printSQLViews(a *app, views relrdf.SQLViews, columns bool) {
	if columns {
		a.row("VIEW", "COLUMN", "TYPE", "PROPERTY")
	} else {
		a.row("VIEW", "KIND", "COLUMNS", "IRI")
	}
	for _, view := range views.Views {
		if !columns {
			a.row(view.Name, view.Kind, len(view.Columns), view.IRI)
			continue
		}
		for _, column := range view.Columns {
			a.row(view.Name, column.Name, column.Type, column.Property)
		}
	}
}

// warnOfSQLViewLimits says what the limits have left out.
func warnOfSQLViewLimits(a *app, views relrdf.SQLViews) {
	triples := views.Views[0].Name
	if views.MoreClasses {
		a.messagef("The store has too many classes to give each a view; read the others in %s.", triples)
	}
	if views.MoreProperties {
		a.messagef("The store has too many predicates to give each a view; read the others in %s.", triples)
	}
	var lacking []string
	for _, view := range views.Views {
		if view.MoreColumns {
			lacking = append(lacking, view.Name)
		}
	}
	if len(lacking) > 0 {
		a.messagef("Some properties have no column in %s, such as %s; read them in %s.",
			plural(len(lacking), "view"), lacking[0], triples)
	}
}

func setSQLViews(a *app, store *relrdf.Store, on bool) error {
	if err := store.SetSQLViews(a.ctx, on); err != nil || !on {
		return a.told(err, "Store %q has no SQL views of classes and predicates.", a.storeName)
	}
	views, err := store.SQLViews(a.ctx)
	if err != nil {
		return err
	}
	a.messagef("Store %q has %s; relrdf store sql-views lists them.", a.storeName, plural(len(views.Views), "SQL view"))
	warnOfSQLViewLimits(a, views)
	return nil
}
