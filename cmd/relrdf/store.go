package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

const (
	homeBackend = "(this database)"
	loadsShown  = 10
)

func (a *app) storeCommand() *cobra.Command {
	return group("store", "Manage stores",
		a.storeCreateCommand(),
		&cobra.Command{Use: "list", Short: "List the stores", Args: cobra.ExactArgs(0), RunE: a.listStores},
		&cobra.Command{Use: "show [NAME]", Short: "Show a store's tables, prefixes and latest loads", Args: a.storeArgument, RunE: a.showStore},
		a.storeSetCommand(),
		a.storeAdviseCommand(),
		a.storeWorkloadCommand(),
		a.storeRelayoutCommand(),
		&cobra.Command{Use: "compact [NAME]", Short: "Remove a store's unused terms and empty tables", Args: a.storeArgument, RunE: a.compactStore},
		&cobra.Command{Use: "publish [NAME]", Short: "Let anyone read a store over HTTP", Args: a.storeArgument, RunE: a.publishStore},
		&cobra.Command{Use: "unpublish [NAME]", Short: "Let only users with a role read a store over HTTP", Args: a.storeArgument, RunE: a.unpublishStore},
		&cobra.Command{Use: "drop NAME", Short: "Delete a store with all its data", Args: a.storeArgument, RunE: a.dropStore},
	)
}

// storeArgument lets an argument take the place of --store.
func (a *app) storeArgument(c *cobra.Command, args []string) error {
	if len(args) != 1 {
		return cobra.MaximumNArgs(1)(c, args)
	}
	if c.Flags().Changed("store") && a.storeName != args[0] {
		return fmt.Errorf("the argument %q and --store %q name different stores", args[0], a.storeName)
	}
	a.storeName = args[0]
	return nil
}

func (a *app) storeCreateCommand() *cobra.Command {
	var (
		schemaName string
		options    relrdf.StoreOptions
	)
	command := &cobra.Command{
		Use:   "create [NAME]",
		Short: "Create an empty store",
		Args:  a.storeArgument,
		RunE: func(c *cobra.Command, _ []string) (err error) {
			if err := checkEntailment(options.Entailment); err != nil {
				return err
			}
			if options.Schema, err = a.findSchema(c.Context(), schemaName); err != nil {
				return err
			}
			return a.withNewDB(c.Context(), func(db *relrdf.DB) error {
				if _, err := db.CreateStore(c.Context(), a.storeName, options); err != nil {
					return err
				}
				a.messagef("Created store %q.", a.storeName)
				return nil
			})
		},
	}
	command.Flags().StringVar(&schemaName, "schema", "", schemaFlagUsage)
	command.Flags().StringVar(&options.Backend, "backend", "", "keep the store on the backend with this `NAME`")
	command.Flags().BoolVar(&options.UnionDefaultGraph, unionFlag, false, "make all graphs the default graph of every query")
	command.Flags().BoolVar(&options.TrackSources, "track-sources", false, trackSourcesUsage)
	command.Flags().StringVar(&options.Entailment, "entailment", "", defaultEntailmentUsage)
	return command
}

func (a *app) listStores(c *cobra.Command, _ []string) error {
	return a.withDB(c.Context(), func(db *relrdf.DB) error {
		stores, err := db.Stores(c.Context())
		if err != nil {
			return err
		}
		r := newReport()
		r.row("NAME", "SCHEMA", "BACKEND", "CREATED")
		for _, store := range stores {
			if store.View {
				r.row(store.Name, "(a view)", cmp.Or(store.Backend, "(its source)"), store.Created)
			} else {
				r.row(store.Name, store.Schema, cmp.Or(store.Backend, homeBackend), store.Created)
			}
		}
		return r.writeTo(a.stdout)
	})
}

func (a *app) showStore(c *cobra.Command, _ []string) error {
	return a.withStore(c.Context(), func(store *relrdf.Store) error {
		if store.Info().View {
			return a.showView(c.Context(), store)
		}
		d, err := store.Describe(c.Context())
		if err != nil {
			return err
		}
		loads, err := store.History(c.Context(), loadsShown)
		if err != nil {
			return err
		}
		definitions, err := store.Definitions(c.Context())
		if err != nil {
			return err
		}
		state, err := a.accessState(c.Context())
		if err != nil {
			return err
		}
		r := newReport()
		r.row("Store:", d.Name)
		r.row("Schema:", d.Schema)
		r.row("Backend:", cmp.Or(d.Backend, homeBackend))
		r.row("Created:", d.Created)
		r.row("Public:", yesOrNo(state.Public(d.Name)))
		if d.UnionDefaultGraph {
			r.row("Default graph:", "the union of all graphs")
		}
		if d.TrackSources {
			r.row("Sources:", "tracked")
		}
		r.definitions(definitions)
		r.row("Quads:", d.Quads)
		r.row("Named graphs:", d.NamedGraphs)
		r.row("Terms:", d.Terms)
		r.row("SQL view:", d.SQLView)
		for _, table := range d.Tables {
			r.table("Table", table)
		}
		r.table("Remainder", d.Remainder)
		r.prefixes(d.Prefixes)
		r.latestLoads(loads)
		return r.writeTo(a.stdout)
	})
}

func (r *report) table(kind string, table relrdf.TableInfo) {
	r.row()
	r.row(fmt.Sprintf("%s %s: %s", kind, table.Name, plural(table.Quads, "quad")))
	for _, pattern := range table.Patterns {
		r.row("  holds " + pattern)
	}
	for _, column := range table.Columns {
		r.row("  "+column.Name, column.SQLType, column.Content)
	}
}

func (r *report) prefixes(prefixes map[string]string) {
	if len(prefixes) == 0 {
		return
	}
	r.row()
	r.row("Prefixes:")
	for _, prefix := range slices.Sorted(maps.Keys(prefixes)) {
		r.row("  "+prefix+":", prefixes[prefix])
	}
}

func (a *app) compactStore(c *cobra.Command, _ []string) error {
	return a.withStore(c.Context(), func(store *relrdf.Store) error {
		done, err := store.Compact(c.Context())
		if err != nil {
			return err
		}
		a.messagef("Compacted store %q: %s and %s removed.", a.storeName, plural(done.Terms, "term"), plural(int64(len(done.Tables)), "table"))
		if len(done.Kept) > 0 {
			a.messagef("A running query may still need %s; compact again later to drop what is left.", strings.Join(done.Kept, ", "))
		}
		return nil
	})
}

func (a *app) dropStore(c *cobra.Command, args []string) error {
	if len(args) == 0 && !c.Flags().Changed("store") {
		return usagef("name the store to drop")
	}
	return a.withDB(c.Context(), func(db *relrdf.DB) error {
		if err := db.DropStore(c.Context(), a.storeName); err != nil {
			return err
		}
		a.messagef("Dropped store %q.", a.storeName)
		return nil
	})
}
