package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/quota"
)

// app is one run of the program.
type app struct {
	ctx            context.Context
	stdin          io.Reader
	stdout, stderr io.Writer
	// columns aligns the lines of row, until flush writes them to stdout.
	columns *tabwriter.Writer
	report  bytes.Buffer

	// cmd is the command that runs, and args its arguments. Cmd is nil while cobra still checks the command line.
	cmd  *cobra.Command
	args []string
	// These hold --db, --store, and the --format of the commands that print text or JSON.
	dbFlag, storeName, format string
}

// action is the work of a command.
type action func(*app) error

// command returns a command that runs work, and then prints the rows that it has added.
func (a *app) command(use, short string, args cobra.PositionalArgs, work action) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: args, RunE: func(*cobra.Command, []string) error {
		if err := work(a); err != nil {
			return err
		}
		return a.flush()
	}}
}

var exactly = cobra.ExactArgs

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

// given reports whether the command line has a flag.
func (a *app) given(flag string) bool { return a.cmd.Flags().Changed(flag) }

// namesStore reports whether a command with a storeArgument was given a store, in either way.
func (a *app) namesStore() bool { return len(a.args) > 0 || a.given("store") }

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

// withOpened runs work on the database that open gives: relrdf.Open or relrdf.OpenExisting.
func (a *app) withOpened(open func(context.Context, string) (*relrdf.DB, error), work func(*relrdf.DB) error) error {
	db, err := open(a.ctx, a.databaseURL())
	if err != nil {
		return hint(err, relrdf.ErrNotFound, "name another with --db, or create it with 'relrdf load'")
	}
	return errors.Join(work(db), db.Close())
}

// withDB runs work on the database, and creates no file.
func (a *app) withDB(work func(*relrdf.DB) error) error {
	return a.withOpened(relrdf.OpenExisting, work)
}

// withNewDB runs work on the database, which it creates if need be.
func (a *app) withNewDB(work func(*relrdf.DB) error) error { return a.withOpened(relrdf.Open, work) }

// withDBOrScratch lets a temporary database stand in for a missing file.
func (a *app) withDBOrScratch(work func(*relrdf.DB) error) error {
	db, err := relrdf.OpenExisting(a.ctx, a.databaseURL())
	if errors.Is(err, relrdf.ErrNotFound) {
		var folder *quota.Folder
		if folder, err = quota.MkdirTemp("relrdf-dry-run-"); err != nil {
			return err
		}
		defer func() { _ = folder.Remove() }()
		db, err = relrdf.Open(a.ctx, filepath.Join(folder.Path, "scratch.db"))
	}
	if err != nil {
		return err
	}
	return errors.Join(work(db), db.Close())
}

const storeListHint = "'relrdf store list' shows the stores"

// withStore runs work on the store that --store names, and creates nothing.
func (a *app) withStore(work func(*relrdf.Store) error) error {
	return a.withDB(func(db *relrdf.DB) error {
		store, err := db.Store(a.ctx, a.storeName)
		if err != nil {
			return hint(err, relrdf.ErrNotFound, storeListHint)
		}
		return work(store)
	})
}

// fromStore is app.withStore for work that has a result.
func fromStore[T any](a *app, work func(*relrdf.Store) (T, error)) (result T, err error) {
	err = a.withStore(func(store *relrdf.Store) (err error) {
		result, err = work(store)
		return err
	})
	return result, err
}

// onDB and onStore return the action of a command that checks nothing before it opens the database.
func onDB(work func(*app, *relrdf.DB) error) action {
	return func(a *app) error { return a.withDB(func(db *relrdf.DB) error { return work(a, db) }) }
}

func onStore(work func(*app, *relrdf.Store) error) action {
	return func(a *app) error { return a.withStore(func(store *relrdf.Store) error { return work(a, store) }) }
}

// interruptibleStdin returns a reader of standard input that does not keep a cancelled command waiting.
func (a *app) interruptibleStdin() io.Reader {
	reader, writer := io.Pipe()
	context.AfterFunc(a.ctx, func() { writer.CloseWithError(a.ctx.Err()) })
	go func() {
		_, err := io.Copy(writer, a.stdin)
		writer.CloseWithError(err)
	}()
	return reader
}
