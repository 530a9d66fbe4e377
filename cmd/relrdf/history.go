package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func historyCommand(a *app) *cobra.Command {
	var limit int
	command := a.command("history", "List a store's loads, the newest first", exactly(0), func(a *app) error {
		if !a.given("limit") {
			limit = math.MaxInt
		} else if limit < 1 {
			return usagef("--limit must be at least 1")
		}
		return a.withStore(func(store *relrdf.Store) error {
			loads, err := store.History(a.ctx, limit)
			reportHistory(a, loads)
			return err
		})
	})
	command.Flags().IntVar(&limit, "limit", 0, "list only the latest `N` loads (default all)")
	return command
}

// reportHistory adds a row for each input of each load. A load's first row has its counts.
func reportHistory(a *app, loads []relrdf.LoadSummary) {
	a.row("ID", "STARTED", "TOOK", "USER", "READ", "NEW", "DUPLICATE", "EXCLUDED", "REJECTED", "UNLOADED",
		"SOURCE", "BYTES", "SHA-256", "DELETED")
	for _, load := range loads {
		cells := []any{
			load.ID, load.Started, load.Duration.Round(time.Millisecond), oneLine(load.User),
			load.Read, load.New, load.Duplicate, load.Excluded, load.Rejected, timeOr(load.Unloaded, "-"),
		}
		if len(load.Sources) == 0 {
			a.row(append(cells, "-", "-", "-", load.Deleted)...)
		}
		deleted := []any{load.Deleted}
		for _, input := range load.Sources {
			a.row(slices.Concat(cells, []any{oneLine(input.Name), input.Bytes, input.SHA256}, deleted)...)
			cells, deleted = slices.Repeat([]any{""}, len(cells)), nil
		}
	}
}

func reportLatestLoads(a *app, loads []relrdf.LoadSummary) {
	if len(loads) == 0 {
		return
	}
	a.row()
	a.row("Latest loads:")
	a.row("  ID", "STARTED", "READ", "NEW", "FILES")
	for _, load := range loads {
		const filesShown = 3
		var names []string
		for _, input := range load.Sources[:min(len(load.Sources), filesShown)] {
			names = append(names, oneLine(input.Name))
		}
		files := strings.Join(names, ", ")
		if more := len(load.Sources) - filesShown; more > 0 {
			files += fmt.Sprintf(" and %d more", more)
		}
		if !load.Unloaded.IsZero() {
			files += " (unloaded)"
		}
		a.row(fmt.Sprint("  ", load.ID), load.Started, load.Read, load.New, files)
	}
}

func unloadCommand(a *app) *cobra.Command {
	command := a.command("unload ID", "Remove the triples that only one load asserted", exactly(1), unload)
	command.Long = command.Short + ", from a store created with --track-sources.\n'relrdf history' lists the ids."
	return command
}

func unload(a *app) error {
	id, err := strconv.ParseInt(a.args[0], 10, 64)
	if err != nil {
		return usagef("%q is not the id of a load; 'relrdf history' lists them", a.args[0])
	}
	done, err := fromStore(a, func(s *relrdf.Store) (relrdf.UnloadSummary, error) { return s.Unload(a.ctx, id) })
	return a.told(err, "Unloaded load %d from store %q: %s deleted.", id, a.storeName, plural(done.Deleted, "quad"))
}
