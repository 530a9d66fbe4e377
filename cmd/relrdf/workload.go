package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

// workloadFlags are the flags of the workload command.
type workloadFlags struct {
	format         string
	clear, off, on bool
}

func (a *app) storeWorkloadCommand() *cobra.Command {
	var f workloadFlags
	command := &cobra.Command{Use: "workload [NAME]", Short: "Show or clear the queries recorded for 'store advise'", Args: a.storeArgument}
	command.RunE = func(c *cobra.Command, _ []string) error {
		if err := checkTextOrJSON(f.format); err != nil {
			return usageError{err}
		}
		if f.on && f.off {
			return usagef("give --on or --off, not both")
		}
		return a.withStore(c.Context(), func(store *relrdf.Store) error {
			if f.clear || f.on || f.off {
				return a.changeWorkload(c.Context(), store, f)
			}
			return a.showWorkload(c.Context(), store, f.format)
		})
	}
	flags := command.Flags()
	flags.StringVar(&f.format, "format", "text", "the output's `FORMAT`: text or json")
	flags.BoolVar(&f.clear, "clear", false, "forget the recorded queries")
	flags.BoolVar(&f.off, "off", false, "record no more queries, in any process")
	flags.BoolVar(&f.on, "on", false, "record queries again")
	return command
}

func (a *app) changeWorkload(ctx context.Context, store *relrdf.Store, f workloadFlags) error {
	if f.on || f.off {
		if err := store.RecordWorkload(ctx, f.on); err != nil {
			return err
		}
		a.messagef("Store %q records its queries: %s.", a.storeName, yesOrNo(f.on))
	}
	if f.clear {
		if err := store.ClearWorkload(ctx); err != nil {
			return err
		}
		a.messagef("Cleared the workload of store %q.", a.storeName)
	}
	return nil
}

func (a *app) showWorkload(ctx context.Context, store *relrdf.Store, format string) error {
	workload, err := store.Workload(ctx)
	if err != nil {
		return err
	} else if format == "json" {
		return writeJSON(a.stdout, workload)
	}
	r := newReport()
	r.row("Recording:", yesOrNo(workload.Recording))
	for _, q := range workload.Queries {
		r.row()
		r.row(q.Name + ": " + plural(q.Runs, "run"))
		for line := range strings.Lines(strings.TrimSpace(q.Text)) {
			r.row("  " + printable(line))
		}
	}
	return r.writeTo(a.stdout)
}
