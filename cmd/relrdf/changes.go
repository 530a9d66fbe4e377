package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/duration"
	"github.com/relrdf/relrdf/internal/input"
)

const keepChangesUsage = "log each commit's changes, and keep them for this `DURATION`, such as 7d or 12h; or off"

func keepChanges(a *app, store *relrdf.Store, keep time.Duration) error {
	err := store.KeepChanges(a.ctx, keep)
	if keep == 0 {
		return a.told(err, "Store %q keeps no change log.", a.storeName)
	}
	return a.told(err, "Store %q keeps its changes for %s.", a.storeName, duration.Format(keep))
}

func reportChangeLog(a *app, log relrdf.ChangeLog) {
	if log.Keep > 0 {
		a.row("Change log:", fmt.Sprintf("kept for %s; from position %d to %d",
			duration.Format(log.Keep), log.Oldest, log.Latest))
	}
	if log.Follows != relrdf.NoPosition {
		a.row("Follows:", log.Follows)
	}
}

func changesCommand(a *app) *cobra.Command {
	var options relrdf.ChangesOptions
	var full bool
	command := a.command("changes", "Print a store's change log as RDF Patch", exactly(0), func(a *app) error {
		if a.given("since") && options.Since == "" {
			return usagef("--since is empty")
		} else if full {
			options.Since = relrdf.NoPosition
		}
		return a.withStore(func(store *relrdf.Store) error {
			_, err := store.Changes(a.ctx, a.stdout, options)
			if options.Follow && errors.Is(err, context.Canceled) { // A signal is the only way to stop following.
				return nil
			}
			return err
		})
	})
	flags := command.Flags()
	flags.StringVar(&options.Since, "since", "",
		"start after this `POSITION`: a number, a patch's id, or none (default: all that is kept)")
	flags.BoolVar(&full, "full", false, "start with the store's full state, as --since none does")
	flags.BoolVar(&options.Follow, "follow", false, "go on printing commits as they happen")
	command.MarkFlagsMutuallyExclusive("since", "full")
	return command
}

func patchCommand(a *app) *cobra.Command {
	var force, position bool
	command := a.command("patch FILE", "Apply an RDF Patch to a store; - is standard input",
		cobra.MaximumNArgs(1), func(a *app) error {
			switch {
			case position && len(a.args) == 0:
				return printPosition(a)
			case position:
				return usagef("--position takes no file")
			case len(a.args) == 0:
				return usagef("give the patch's file, or - for standard input")
			case a.args[0] == "-":
				return applyPatch(a, stdinName, a.interruptibleStdin(), force)
			}
			file, err := os.Open(a.args[0])
			if err != nil {
				return input.FileError(a.args[0], err)
			}
			defer func() { _ = file.Close() }()
			defer context.AfterFunc(a.ctx, func() { _ = file.Close() })() // It may be a pipe.
			return applyPatch(a, a.args[0], file, force)
		})
	flags := command.Flags()
	flags.BoolVar(&force, "force", false, "apply a patch from a change log even if the store does not stand before it")
	flags.BoolVar(&position, "position", false, "print the position that the store has reached, for changes --since")
	return command
}

func applyPatch(a *app, name string, content io.Reader, force bool) error {
	return a.withNewDB(func(db *relrdf.DB) error {
		options := relrdf.PatchOptions{Name: name, Force: force, Warn: func(warning string) { a.warn(warning) }}
		done, err := db.Patch(a.ctx, a.storeName, content, options)
		if err != nil {
			return hint(err, relrdf.ErrPosition, "--force applies it all the same")
		}
		a.messagef("Applied %s to store %q: %s inserted, %d deleted.",
			plural(done.Transactions, "transaction"), a.storeName, plural(done.Inserted, "quad"), done.Deleted)
		if done.Skipped > 0 {
			a.messagef("Skipped %s that the store had had.", plural(done.Skipped, "transaction"))
		}
		if done.Excluded > 0 {
			a.messagef("The store's schema excludes %s.", plural(done.Excluded, "quad"))
		}
		return nil
	})
}

// printPosition takes a missing store for one that has nothing yet, so that one command line both starts and resumes
// a follower.
func printPosition(a *app) error {
	log, err := fromStore(a, func(store *relrdf.Store) (relrdf.ChangeLog, error) { return store.ChangeLog(a.ctx) })
	if errors.Is(err, relrdf.ErrNotFound) {
		log.Follows = relrdf.NoPosition
	} else if err != nil {
		return err
	}
	return a.print(log.Follows + "\n")
}
