package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
)

const (
	homeBackend = "(this database)"
	loadsShown  = 10
)

func storeCommand(a *app) *cobra.Command {
	named := a.storeArgument
	return group("store", "Manage stores",
		storeCreateCommand(a), storeSetCommand(a),
		storeAdviseCommand(a), storeWorkloadCommand(a), storeRelayoutCommand(a),
		storeRenameCommand(a), storeSQLViewsCommand(a),
		a.command("list", "List the stores", exactly(0), onDB(listStores)),
		a.command("show [NAME]", "Show a store's tables, prefixes and latest loads", named, onStore(showStore)),
		a.command("compact [NAME]", "Remove a store's unused terms and empty tables", named, onStore(compactStore)),
		a.command("publish [NAME]", "Let anyone read a store over HTTP", named, onAccounts(publish)),
		a.command("unpublish [NAME]", "Let only users with a role read a store over HTTP",
			named, onAccounts(unpublish)),
		a.command("drop NAME", "Delete a store with all its data", named, dropStore),
	)
}

func storeCreateCommand(a *app) *cobra.Command {
	var schemaName string
	var options relrdf.StoreOptions
	command := a.command("create [NAME]", "Create an empty store", a.storeArgument, func(a *app) (err error) {
		if err := checkEntailment(options.Entailment); err != nil {
			return err
		}
		if options.Schema, err = findSchema(a, schemaName); err != nil {
			return err
		}
		return a.withNewDB(func(db *relrdf.DB) error {
			_, err := db.CreateStore(a.ctx, a.storeName, options)
			return a.told(err, "Created store %q.", a.storeName)
		})
	})
	flags := command.Flags()
	flags.StringVar(&schemaName, "schema", "", schemaFlagUsage)
	flags.StringVar(&options.Backend, "backend", "", "keep the store on the backend with this `NAME`")
	flags.BoolVar(&options.UnionDefaultGraph, unionFlag, false, "make all graphs the default graph of every query")
	flags.BoolVar(&options.TrackSources, "track-sources", false, trackSourcesUsage)
	flags.StringVar(&options.Entailment, "entailment", "", defaultEntailmentUsage)
	return command
}

func listStores(a *app, db *relrdf.DB) error {
	stores, err := db.Stores(a.ctx)
	a.row("NAME", "SCHEMA", "BACKEND", "CREATED")
	for _, store := range stores {
		if store.View {
			a.row(store.Name, "(a view)", cmp.Or(store.Backend, "(its source)"), store.Created)
		} else {
			a.row(store.Name, store.Schema, cmp.Or(store.Backend, homeBackend), store.Created)
		}
	}
	return err
}

func showStore(a *app, store *relrdf.Store) error {
	if store.Info().View {
		return showView(a, store)
	}
	d, err := store.Describe(a.ctx)
	if err != nil {
		return err
	}
	loads, err := store.History(a.ctx, loadsShown)
	if err != nil {
		return err
	}
	log, err := store.ChangeLog(a.ctx)
	if err != nil {
		return err
	}
	definitions, public, err := readSettings(a, store)
	a.row("Store:", d.Name)
	a.row("Schema:", d.Schema)
	a.row("Backend:", cmp.Or(d.Backend, homeBackend))
	a.row("Created:", d.Created)
	a.row("Public:", public)
	if d.UnionDefaultGraph {
		a.row("Default graph:", "the union of all graphs")
	}
	if d.TrackSources {
		a.row("Sources:", "tracked")
	}
	reportDefinitions(a, definitions)
	reportChangeLog(a, log)
	a.row("Quads:", d.Quads)
	a.row("Named graphs:", d.NamedGraphs)
	a.row("Terms:", d.Terms)
	a.row("SQL view:", d.SQLView)
	for _, table := range d.Tables {
		reportTable(a, "Table", table)
	}
	reportTable(a, "Remainder", d.Remainder)
	if len(d.Prefixes) > 0 {
		a.row()
		a.row("Prefixes:")
	}
	for _, prefix := range slices.Sorted(maps.Keys(d.Prefixes)) {
		a.row("  "+prefix+":", d.Prefixes[prefix])
	}
	reportLatestLoads(a, loads)
	return err
}

// readSettings returns the settings that both stores and views have.
func readSettings(a *app, store *relrdf.Store) (definitions relrdf.Definitions, public bool, err error) {
	err = onState(func(_ *app, state *access.State) (err error) {
		public = state.Public(store.Name())
		definitions, err = store.Definitions(a.ctx)
		return err
	})(a)
	return definitions, public, err
}

func reportTable(a *app, kind string, table relrdf.TableInfo) {
	a.row()
	a.row(fmt.Sprintf("%s %s: %s", kind, table.Name, plural(table.Quads, "quad")))
	for _, pattern := range table.Patterns {
		a.row("  holds " + pattern)
	}
	for _, column := range table.Columns {
		a.row("  "+column.Name, column.SQLType, column.Content)
	}
}

func checkStore(a *app, db *relrdf.DB) error {
	faults, err := db.Check(a.ctx, a.storeName)
	if err != nil || len(faults) == 0 {
		return a.told(hint(err, relrdf.ErrNotFound, storeListHint), "Store %q has no faults.", a.storeName)
	}
	for _, fault := range faults {
		if _, err := fmt.Fprintln(a.stdout, fault); err != nil {
			return err
		}
	}
	return fmt.Errorf("store %q has %s", a.storeName, plural(len(faults), "fault"))
}

func compactStore(a *app, store *relrdf.Store) error {
	done, err := store.Compact(a.ctx)
	if err != nil {
		return err
	}
	a.messagef("Compacted store %q: %s and %s removed.",
		a.storeName, plural(done.Terms, "term"), plural(len(done.Tables), "table"))
	if kept := strings.Join(done.Kept, ", "); kept != "" {
		a.messagef("A running query may still need %s; compact again later to drop what is left.", kept)
	}
	return nil
}

func publish(a *app, accounts *access.Accounts) error {
	err := accounts.SetPublic(a.ctx, a.storeName, true)
	return a.told(err, "Store %q is public: anyone can read it over HTTP.", a.storeName)
}

func unpublish(a *app, accounts *access.Accounts) error {
	return a.told(accounts.SetPublic(a.ctx, a.storeName, false), "Store %q is not public.", a.storeName)
}

func dropStore(a *app) error {
	if !a.namesStore() {
		return usagef("name the store to drop")
	}
	return a.withDB(func(db *relrdf.DB) error {
		return a.told(db.DropStore(a.ctx, a.storeName), "Dropped store %q.", a.storeName)
	})
}
