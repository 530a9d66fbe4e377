package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func (a *app) historyCommand() *cobra.Command {
	var limit int
	command := &cobra.Command{
		Use:   "history",
		Short: "List a store's loads, the newest first",
		Args:  cobra.ExactArgs(0),
		RunE: func(c *cobra.Command, _ []string) error {
			if !c.Flags().Changed("limit") {
				limit = math.MaxInt
			} else if limit < 1 {
				return usagef("--limit must be at least 1")
			}
			return a.withStore(c.Context(), func(store *relrdf.Store) error {
				loads, err := store.History(c.Context(), limit)
				if err != nil {
					return err
				}
				r := newReport()
				r.history(loads)
				return r.writeTo(a.stdout)
			})
		},
	}
	command.Flags().IntVar(&limit, "limit", 0, "list only the latest `N` loads (default all)")
	return command
}

// history has a line for each source. A load's first line has its counts.
func (r *report) history(loads []relrdf.LoadSummary) {
	r.row("ID", "STARTED", "TOOK", "USER", "READ", "NEW", "DUPLICATE", "EXCLUDED", "REJECTED", "UNLOADED", "SOURCE", "BYTES", "SHA-256")
	for _, load := range loads {
		unloaded := "-"
		if !load.Unloaded.IsZero() {
			unloaded = timestamp(load.Unloaded)
		}
		cells := []any{
			load.ID, load.Started, load.Duration.Round(time.Millisecond), oneLine(load.User),
			load.Read, load.New, load.Duplicate, load.Excluded, load.Rejected, unloaded,
		}
		if len(load.Sources) == 0 {
			r.row(append(cells, "-", "-", "-")...)
		}
		for _, source := range load.Sources {
			r.row(append(cells, oneLine(source.Name), source.Bytes, source.SHA256)...)
			for i := range cells {
				cells[i] = ""
			}
		}
	}
}

// oneLine quotes a name that would break a line or its columns.
func oneLine(name string) string {
	if strings.ContainsFunc(name, unicode.IsControl) {
		return strconv.Quote(name)
	}
	return name
}

func (r *report) latestLoads(loads []relrdf.LoadSummary) {
	if len(loads) == 0 {
		return
	}
	r.row()
	r.row("Latest loads:")
	r.row("  ID", "STARTED", "READ", "NEW", "FILES")
	for _, load := range loads {
		const filesShown = 3
		var names []string
		for _, source := range load.Sources[:min(len(load.Sources), filesShown)] {
			names = append(names, oneLine(source.Name))
		}
		files := strings.Join(names, ", ")
		if more := len(load.Sources) - filesShown; more > 0 {
			files += fmt.Sprintf(" and %d more", more)
		}
		if !load.Unloaded.IsZero() {
			files += " (unloaded)"
		}
		r.row(fmt.Sprint("  ", load.ID), load.Started, load.Read, load.New, files)
	}
}

func (a *app) unloadCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "unload ID",
		Short: "Remove the triples that only one load asserted",
		Long:  "Remove the triples that only one load asserted, from a store created with --track-sources.\n'relrdf history' lists the ids.",
		Args:  cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			id, err := strconv.ParseInt(args[0], 10, 64)
			if err != nil {
				return usagef("%q is not the id of a load; 'relrdf history' lists them", args[0])
			}
			return a.withStore(c.Context(), func(store *relrdf.Store) error {
				summary, err := store.Unload(c.Context(), id)
				if err == nil {
					a.messagef("Unloaded load %d from store %q: %s deleted.", id, a.storeName, plural(summary.Deleted, "quad"))
				}
				return err
			})
		},
	}
}
