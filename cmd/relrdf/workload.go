package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func storeWorkloadCommand(a *app) *cobra.Command {
	var forget, off, on bool
	work := func(a *app) error {
		switch {
		case on && off:
			return usagef("give --on or --off, not both")
		case !on && !off && !forget:
			return onStore(showWorkload)(a)
		}
		return a.withStore(func(store *relrdf.Store) (err error) {
			if on || off {
				err = store.RecordWorkload(a.ctx, on)
				err = a.told(err, "Store %q records its queries: %s.", a.storeName, yesOrNo[on])
			}
			if err == nil && forget {
				err = a.told(store.ClearWorkload(a.ctx), "Cleared the workload of store %q.", a.storeName)
			}
			return err
		})
	}
	command := a.command("workload [NAME]", "Show or clear the queries recorded for 'store advise'",
		a.storeArgument, work)
	flags := command.Flags()
	flags.BoolVar(&forget, "clear", false, "forget the recorded queries")
	flags.BoolVar(&off, "off", false, "record no more queries, in any process")
	flags.BoolVar(&on, "on", false, "record queries again")
	return a.withJSON(command)
}

func showWorkload(a *app, store *relrdf.Store) error {
	workload, err := store.Workload(a.ctx)
	if err == nil && a.format == "json" {
		return a.printJSON(workload)
	}
	a.row("Recording:", workload.Recording)
	for _, q := range workload.Queries {
		a.row()
		a.row(q.Name + ": " + plural(q.Runs, "run"))
		for line := range strings.Lines(strings.TrimSpace(q.Text)) {
			a.row("  " + printable(line))
		}
	}
	return err
}
