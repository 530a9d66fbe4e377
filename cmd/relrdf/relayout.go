package main

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func (a *app) storeRelayoutCommand() *cobra.Command {
	var (
		schemaName, backend, format string
		home                        bool
	)
	command := &cobra.Command{
		Use:   "relayout [NAME]",
		Short: "Move a store to another schema or backend, while it answers queries",
		Args:  a.storeArgument,
		RunE: func(c *cobra.Command, _ []string) (err error) {
			var options relrdf.RelayoutOptions
			switch {
			case home && backend != "":
				return usagef("give --backend or --home, not both")
			case home || backend != "":
				options.Backend = &backend
			case schemaName == "":
				return usagef("say where the store is to go: give --schema, --backend or --home")
			}
			if err := checkTextOrJSON(format); err != nil {
				return usageError{err}
			}
			if options.Schema, err = a.findSchema(c.Context(), schemaName); err != nil {
				return err
			}
			line := statusLine{out: a.stderr}
			if isTerminal(a.stderr) {
				options.Progress = func(stage string, quads, total int64) {
					line.show(fmt.Sprintf("%s: %d of %s", stage, quads, plural(total, "quad")))
				}
			}
			return a.withStore(c.Context(), func(store *relrdf.Store) error {
				summary, err := store.Relayout(c.Context(), options)
				if line.show(""); err != nil {
					return err
				}
				return a.reportRelayout(summary, format)
			})
		},
	}
	command.Flags().StringVar(&schemaName, "schema", "", "the new schema: a preset, a schema of the catalog, or a `FILE` (default: the store's)")
	command.Flags().StringVar(&backend, "backend", "", "move the store to the backend with this `NAME`")
	command.Flags().BoolVar(&home, "home", false, "move the store to the database that --db names")
	command.Flags().StringVar(&format, "format", "text", "the report's `FORMAT`: text or json")
	return command
}

func (a *app) reportRelayout(summary relrdf.RelayoutSummary, format string) error {
	a.messagef("Moved store %q in %s: %s verified.", a.storeName, summary.Duration.Round(time.Millisecond), plural(summary.Quads, "quad"))
	for _, warning := range summary.Warnings {
		a.messagef("%s", warning)
	}
	if format == "json" {
		return writeJSON(a.stdout, summary)
	}
	r := newReport()
	r.row("", "SCHEMA", "BACKEND", "TABLES", "BYTES")
	r.layout("Before", summary.Before)
	r.layout("After", summary.After)
	return r.writeTo(a.stdout)
}

// layout counts the remainder and the dictionary among the tables.
func (r *report) layout(title string, layout relrdf.StoreLayout) {
	about := ""
	if layout.Sizes.Estimated {
		about = "about "
	}
	r.row(title, layout.Schema, cmp.Or(layout.Backend, homeBackend), len(layout.Sizes.Tables)+1, fmt.Sprint(about, layout.Sizes.Bytes()))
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
