package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/relrdf/relrdf"
)

const schemaFlagUsage = "a new store's `SCHEMA`: triple, vertical, hybrid, clustered, a file, or a name in the catalog (default vertical)"

const trackSourcesUsage = "make a new store remember which loads asserted each triple, for 'relrdf unload'"

func (a *app) loadCommand() *cobra.Command {
	var (
		reading    inputFlags
		rejects    rejectsFile
		schemaName string
		options    relrdf.LoadOptions
	)
	command := &cobra.Command{
		Use:   "load FILE...",
		Short: "Load RDF files, all or nothing",
		Long:  "Load RDF files, all or nothing. The database and the store are created on first use.\nA file may be compressed, an archive or a folder; - is standard input.",
		Args:  cobra.MinimumNArgs(1),
		RunE: func(c *cobra.Command, paths []string) error {
			ctx := c.Context()
			inputs, err := a.inputs(ctx, reading, paths)
			if err != nil {
				return err
			}
			if err := rejects.attach(inputs, paths); err != nil {
				return err
			}
			defer rejects.close()
			if options.Schema, err = a.findSchema(ctx, schemaName); err != nil {
				return err
			}
			return a.withNewDB(ctx, func(db *relrdf.DB) error {
				bar := loadBar{out: a.stderr}
				if isTerminal(a.stderr) {
					options.Progress = bar.show
				}
				summary, err := db.Load(ctx, a.storeName, options, inputs...)
				bar.clear()
				if err != nil {
					return reading.explain(err)
				}
				a.messagef("Loaded into store %q in %s: %d read, %d new, %d duplicate, %d remainder, %d excluded, %s created.",
					a.storeName, summary.Duration.Round(time.Millisecond), summary.Read, summary.New, summary.Duplicate,
					summary.Remainder, summary.Excluded, plural(int64(summary.TablesCreated), "table"))
				a.reportLeftOut(summary, &rejects)
				return nil
			})
		},
	}
	reading.addTo(command)
	rejects.addTo(command)
	command.Flags().StringVar(&schemaName, "schema", "", schemaFlagUsage)
	command.Flags().StringVar(&options.Graph, "graph", "", "load the files' default graphs into the graph with this `IRI`")
	command.Flags().BoolVar(&options.TrackSources, "track-sources", false, trackSourcesUsage)
	return command
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// loadBar draws a load's progress, from its first report on.
type loadBar struct {
	out io.Writer
	bar *progressbar.ProgressBar
}

func (b *loadBar) show(progress relrdf.LoadProgress) {
	if b.bar == nil {
		total := int64(-1)
		if progress.TotalBytes > 0 {
			// One byte more keeps the bar up while the last rows and indexes are written.
			total = progress.TotalBytes + 1
		}
		b.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(b.out), progressbar.OptionShowBytes(true),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetWidth(20),
			progressbar.OptionSetSpinnerChangeInterval(0))
	}
	b.bar.Describe(plural(progress.Quads, "quad"))
	_ = b.bar.Set64(progress.Bytes)
}

func (b *loadBar) clear() {
	if b.bar != nil {
		_ = b.bar.Clear()
	}
}
