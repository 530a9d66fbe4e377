package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

const passwordHelp = "Write the password as ${NAME}, in single quotes, to have it read from that environment variable."

func backendCommand(a *app) *cobra.Command {
	create := a.command("create NAME URL", "Give a name to another database", exactly(2), createBackend)
	create.Long = create.Short + ". The catalog keeps the URL as it is written.\n" + passwordHelp
	set := a.command("set NAME URL", "Change a backend's URL or password", exactly(2), onDB(setBackend))
	set.Long = set.Short + ". No data moves: the database there must hold its stores."
	return group("backend", "Manage other databases in which stores can live", create, set,
		a.command("list", "List the backends", exactly(0), onDB(listBackends)),
		a.command("show NAME", "Show a backend and its stores", exactly(1), onDB(showBackend)),
		a.command("drop NAME", "Forget a backend that no store or view uses", exactly(1), onDB(dropBackend)),
	)
}

func createBackend(a *app) error {
	return a.withNewDB(func(db *relrdf.DB) error {
		return a.told(db.CreateBackend(a.ctx, a.args[0], a.args[1]), "Created backend %q.", a.args[0])
	})
}

func setBackend(a *app, db *relrdf.DB) error {
	return a.told(db.SetBackendURL(a.ctx, a.args[0], a.args[1]), "Changed the URL of backend %q.", a.args[0])
}

func listBackends(a *app, db *relrdf.DB) error {
	backends, err := db.Backends(a.ctx)
	a.row("NAME", "URL", "CREATED")
	for _, backend := range backends {
		a.row(backend.Name, backend.URL, backend.Created)
	}
	return err
}

func showBackend(a *app, db *relrdf.DB) error {
	backend, err := db.Backend(a.ctx, a.args[0])
	if err != nil {
		return err
	}
	stores, err := db.Stores(a.ctx)
	var held []string
	for _, store := range stores {
		if store.Backend == backend.Name {
			held = append(held, store.Name)
		}
	}
	a.row("Backend:", backend.Name)
	a.row("URL:", backend.URL)
	a.row("Created:", backend.Created)
	a.row("Stores:", cmp.Or(strings.Join(held, ", "), "(none)"))
	return err
}

func dropBackend(a *app, db *relrdf.DB) error {
	return a.told(db.DropBackend(a.ctx, a.args[0]), "Dropped backend %q.", a.args[0])
}
