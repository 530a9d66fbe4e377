package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func (a *app) backendCommand() *cobra.Command {
	return group("backend", "Manage other databases in which stores can live",
		&cobra.Command{
			Use: "create NAME URL", Short: "Give a name to another database", Args: cobra.ExactArgs(2), RunE: a.createBackend,
			Long: "Give a name to another database. The catalog keeps the URL as it is written.\n" +
				"Write the password as ${NAME}, in single quotes, to have it read from that environment variable.",
		},
		&cobra.Command{Use: "list", Short: "List the backends", Args: cobra.ExactArgs(0), RunE: a.listBackends},
		&cobra.Command{Use: "show NAME", Short: "Show a backend and its stores", Args: cobra.ExactArgs(1), RunE: a.showBackend},
		&cobra.Command{
			Use: "set NAME URL", Short: "Change a backend's URL or password", Args: cobra.ExactArgs(2),
			RunE: a.setBackend,
			Long: "Change a backend's URL or password. No data moves: the database there must hold its stores.",
		},
		&cobra.Command{Use: "drop NAME", Short: "Forget a backend that no store or view uses", Args: cobra.ExactArgs(1), RunE: a.dropBackend},
	)
}

func (a *app) createBackend(c *cobra.Command, args []string) error {
	return a.withNewDB(c.Context(), func(db *relrdf.DB) error {
		if err := db.CreateBackend(c.Context(), args[0], args[1]); err != nil {
			return err
		}
		a.messagef("Created backend %q.", args[0])
		return nil
	})
}

func (a *app) setBackend(c *cobra.Command, args []string) error {
	return a.withDB(c.Context(), func(db *relrdf.DB) error {
		return a.told(db.SetBackendURL(c.Context(), args[0], args[1]), "Changed the URL of backend %q.", args[0])
	})
}

func (a *app) viewSetCommand() *cobra.Command {
	var source string
	command := &cobra.Command{
		Use: "set [NAME] --source URL", Short: "Change the URL or password of a view's source", Args: a.storeArgument,
		RunE: func(c *cobra.Command, _ []string) error {
			if source == "" {
				return usagef("give the new URL with --source")
			}
			return a.withDB(c.Context(), func(db *relrdf.DB) error {
				return a.told(db.SetViewSource(c.Context(), a.storeName, source), "Changed the source of view %q.",
					a.storeName)
			})
		},
	}
	command.Flags().StringVar(&source, "source", "", "the `URL` of a database that has all that the view reads")
	return command
}

func (a *app) listBackends(c *cobra.Command, _ []string) error {
	return a.withDB(c.Context(), func(db *relrdf.DB) error {
		backends, err := db.Backends(c.Context())
		if err != nil {
			return err
		}
		r := newReport()
		r.row("NAME", "URL", "CREATED")
		for _, backend := range backends {
			r.row(backend.Name, backend.URL, backend.Created)
		}
		return r.writeTo(a.stdout)
	})
}

func (a *app) showBackend(c *cobra.Command, args []string) error {
	return a.withDB(c.Context(), func(db *relrdf.DB) error {
		backend, err := db.Backend(c.Context(), args[0])
		if err != nil {
			return err
		}
		stores, err := db.Stores(c.Context())
		if err != nil {
			return err
		}
		var held []string
		for _, store := range stores {
			if store.Backend == backend.Name {
				held = append(held, store.Name)
			}
		}
		r := newReport()
		r.row("Backend:", backend.Name)
		r.row("URL:", backend.URL)
		r.row("Created:", backend.Created)
		r.row("Stores:", cmp.Or(strings.Join(held, ", "), "(none)"))
		return r.writeTo(a.stdout)
	})
}

func (a *app) dropBackend(c *cobra.Command, args []string) error {
	return a.withDB(c.Context(), func(db *relrdf.DB) error {
		if err := db.DropBackend(c.Context(), args[0]); err != nil {
			return err
		}
		a.messagef("Dropped backend %q.", args[0])
		return nil
	})
}
