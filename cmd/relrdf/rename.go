package main

import (
	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func storeRenameCommand(a *app) *cobra.Command {
	work := func(a *app) error {
		from, to := a.args[0], a.args[1]
		if a.given("store") && a.storeName != from {
			return usagef("the argument %q and --store %q name different stores", from, a.storeName)
		}
		return a.withDB(func(db *relrdf.DB) error {
			err := hint(db.RenameStore(a.ctx, from, to), relrdf.ErrNotFound, storeListHint)
			return a.told(err, "Renamed store %q to %q.", from, to)
		})
	}
	return a.command("rename NAME NEW", "Give a store or a view another name, with its grants", exactly(2), work)
}
