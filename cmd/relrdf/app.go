package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/quota"
)

// app holds what all commands share: the streams and the global flags.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	dbFlag         string
	storeName      string
}

func (a *app) rootCommand() *cobra.Command {
	root := group("relrdf", "Keep RDF in a SQL database, and query it with SPARQL",
		a.loadCommand(),
		a.queryCommand(),
		a.explainCommand(),
		a.containedCommand(),
		a.minimizeCommand(),
		a.updateCommand(),
		a.exportCommand(),
		a.archiveCommand(),
		a.restoreCommand(),
		a.historyCommand(),
		a.unloadCommand(),
		a.checkCommand(),
		a.schemaCommand(),
		a.storeCommand(),
		a.viewCommand(),
		a.ontologyCommand(),
		a.virtualGraphCommand(),
		a.backendCommand(),
		a.serveCommand(),
		a.userCommand(),
		a.tokenCommand(),
	)
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	// RELRDF_DB is not the flag's default, because help would print its password.
	root.PersistentFlags().StringVar(&a.dbFlag, "db", "", "the database's `URL`: a SQLite file, postgres://... or mysql://... (default $RELRDF_DB, or relrdf.db)")
	root.PersistentFlags().StringVar(&a.storeName, "store", "default", "the store's `NAME`")
	maxTemp := sizeValue(quota.DefaultTemp)
	root.PersistentFlags().Var(&maxTemp, "max-temp", "the most that all temporary files may hold together")
	root.PersistentPreRunE = func(c *cobra.Command, _ []string) error {
		relrdf.SetMaxTemp(int64(maxTemp))
		// An unset shell variable must not pass for the default.
		for _, name := range []string{"db", "graph", "schema", "backend", "dialect", "file", "source", "mapping", "from-view", "entailment"} {
			if flag := c.Flags().Lookup(name); flag != nil && flag.Changed && flag.Value.String() == "" {
				return fmt.Errorf("--%s is empty", name)
			}
		}
		return nil
	}
	a.addVersion(root)
	a.addCompletion(root)
	return root
}

// group returns a command that only holds others.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	command := &cobra.Command{
		Use: name + " COMMAND", Short: short, Args: cobra.ArbitraryArgs,
		RunE: func(c *cobra.Command, args []string) error {
			var names []string
			for _, child := range c.Commands() {
				if child.IsAvailableCommand() {
					names = append(names, child.Name())
				}
			}
			if len(args) == 0 {
				return usagef("give a command: %s", strings.Join(names, ", "))
			}
			return usagef("unknown command %q; the commands are %s", args[0], strings.Join(names, ", "))
		},
	}
	command.AddCommand(commands...)
	return command
}

func (a *app) databaseURL() string { return cmp.Or(a.dbFlag, os.Getenv("RELRDF_DB"), "relrdf.db") }

// withDB runs work on the database, and creates no file.
func (a *app) withDB(ctx context.Context, work func(*relrdf.DB) error) error {
	return a.withOpened(ctx, relrdf.OpenExisting, work)
}

// withNewDB runs work on the database, which it creates if need be.
func (a *app) withNewDB(ctx context.Context, work func(*relrdf.DB) error) error {
	return a.withOpened(ctx, relrdf.Open, work)
}

func (a *app) withOpened(ctx context.Context, open func(context.Context, string) (*relrdf.DB, error), work func(*relrdf.DB) error) error {
	db, err := open(ctx, a.databaseURL())
	if errors.Is(err, relrdf.ErrNotFound) {
		return fmt.Errorf("%w; name another with --db, or create it with 'relrdf load'", err)
	} else if err != nil {
		return err
	}
	return errors.Join(work(db), db.Close())
}

// withStore runs work on the store that --store names, and creates nothing.
func (a *app) withStore(ctx context.Context, work func(*relrdf.Store) error) error {
	return a.withDB(ctx, func(db *relrdf.DB) error {
		store, err := db.Store(ctx, a.storeName)
		if errors.Is(err, relrdf.ErrNotFound) {
			return fmt.Errorf("%w; 'relrdf store list' shows the stores", err)
		} else if err != nil {
			return err
		}
		return work(store)
	})
}

// messagef tells the user something that is not a result.
func (a *app) messagef(format string, args ...any) { fmt.Fprintf(a.stderr, format+"\n", args...) }

// interruptibleStdin returns standard input in a form that does not keep a
// cancelled command waiting for more.
func (a *app) interruptibleStdin(ctx context.Context) io.Reader {
	reader, writer := io.Pipe()
	context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	go func() {
		_, err := io.Copy(writer, a.stdin)
		writer.CloseWithError(err)
	}()
	return reader
}
