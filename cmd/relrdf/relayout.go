package main

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

// relayoutFlags are the flags of the relayout command.
type relayoutFlags struct {
	schema, backend string
	home            bool
}

func storeRelayoutCommand(a *app) *cobra.Command {
	var f relayoutFlags
	command := a.command("relayout [NAME]", "Move a store to another schema or backend, while it answers queries",
		a.storeArgument, func(a *app) error { return relayout(a, f) })
	flags := command.Flags()
	flags.StringVar(&f.schema, "schema", "",
		"the new schema: a preset, a schema of the catalog, or a `FILE` (default: the store's)")
	flags.StringVar(&f.backend, "backend", "", "move the store to the backend with this `NAME`")
	flags.BoolVar(&f.home, "home", false, "move the store to the database that --db names")
	return a.withJSON(command)
}

func relayout(a *app, f relayoutFlags) (err error) {
	var options relrdf.RelayoutOptions
	switch {
	case f.home && f.backend != "":
		return usagef("give --backend or --home, not both")
	case f.home || f.backend != "":
		options.Backend = &f.backend
	case f.schema == "":
		return usagef("say where the store is to go: give --schema, --backend or --home")
	}
	if options.Schema, err = findSchema(a, f.schema); err != nil {
		return err
	}
	line := statusLine{out: a.stderr}
	if isTerminal(a.stderr) {
		options.Progress = func(stage string, quads, total int64) {
			line.show(fmt.Sprintf("%s: %d of %s", stage, quads, plural(total, "quad")))
		}
	}
	return a.withStore(func(store *relrdf.Store) error {
		done, err := store.Relayout(a.ctx, options)
		if line.show(""); err != nil {
			return err
		}
		took := done.Duration.Round(time.Millisecond)
		a.messagef("Moved store %q in %s: %s verified.", a.storeName, took, plural(done.Quads, "quad"))
		for _, warning := range done.Warnings {
			a.messagef("%s", warning)
		}
		if a.format == "json" {
			return a.printJSON(done)
		}
		a.row("", "SCHEMA", "BACKEND", "TABLES", "BYTES")
		reportLayout(a, "Before", done.Before)
		reportLayout(a, "After", done.After)
		return nil
	})
}

// reportLayout counts the remainder and the dictionary among the tables.
func reportLayout(a *app, title string, layout relrdf.StoreLayout) {
	bytes := fmt.Sprint(layout.Sizes.Bytes())
	if layout.Sizes.Estimated {
		bytes = "about " + bytes
	}
	a.row(title, layout.Schema, cmp.Or(layout.Backend, homeBackend), len(layout.Sizes.Tables)+1, bytes)
}

// statusLine is a terminal's last line, which each text writes over.
type statusLine struct {
	out   io.Writer
	width int
}

func (l *statusLine) show(text string) {
	if l.width = max(l.width, len(text)); l.width > 0 {
		fmt.Fprintf(l.out, "%-*s\r", l.width, text)
	}
}
