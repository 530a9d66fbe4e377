package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/relrdf/relrdf"
)

const (
	schemaFlagUsage = "a new store's `SCHEMA`: triple, vertical, hybrid, clustered, a file, " +
		"or a name in the catalog (default vertical)"
	trackSourcesUsage = "make a new store remember which loads asserted each triple, for 'relrdf unload'"
)

// loadFlags are the flags of the load command.
type loadFlags struct {
	reading             inputFlags
	rejects             rejectsFile
	schemaName, dialect string
	fromView            string
	emitSQL             bool
	options             relrdf.LoadOptions
}

func loadCommand(a *app) *cobra.Command {
	var f loadFlags
	args := func(c *cobra.Command, paths []string) error {
		if c.Flags().Changed("from-view") {
			return nil
		}
		return cobra.MinimumNArgs(1)(c, paths)
	}
	command := a.command("load FILE...", "Load RDF files, all or nothing", args,
		func(a *app) error { return load(a, &f, a.args) })
	command.Long = command.Short + ". The database and the store are created on first use.\n" +
		"A file may be compressed, an archive or a folder; - is standard input."
	f.reading.addTo(command)
	f.rejects.addTo(command)
	flags := command.Flags()
	flags.StringVar(&f.schemaName, "schema", "", schemaFlagUsage)
	flags.StringVar(&f.options.Graph, "graph", "", "load the files' default graphs into the graph with this `IRI`")
	flags.BoolVar(&f.options.ReplaceGraphs, "replace", false,
		"make the graphs that the files name hold just the files' triples, by writing only the difference")
	flags.BoolVar(&f.options.AllowEmpty, "allow-empty", false,
		"let --replace empty a graph for which the files have no triple")
	flags.BoolVar(&f.options.AllowIncomplete, "allow-incomplete", false,
		"let --replace delete triples although a statement was skipped, or one of the files is empty")
	flags.StringVar(&f.fromView, "from-view", "", "load one snapshot of the view with this `NAME`, in place of files")
	flags.BoolVar(&f.options.TrackSources, "track-sources", false, trackSourcesUsage)
	flags.BoolVar(&f.options.DryRun, "dry-run", false, "report what would go where, and change nothing")
	flags.BoolVar(&f.emitSQL, "emit-sql", false,
		"write the SQL that creates and fills a new store, instead of running it")
	flags.StringVar(&f.dialect, "dialect", "",
		"the `DIALECT` of --emit-sql: sqlite, postgres, mysql, mariadb or sqlserver (default: that of --db)")
	for _, forFiles := range []string{"format", "base", "allow-context", "context", "skip-errors"} {
		command.MarkFlagsMutuallyExclusive("from-view", forFiles)
	}
	return command
}

func load(a *app, f *loadFlags, paths []string) error {
	switch {
	case f.emitSQL && f.options.DryRun:
		return usagef("give --dry-run or --emit-sql, not both")
	case f.emitSQL && f.options.ReplaceGraphs:
		return usagef("give --replace or --emit-sql, not both; the script is for a new store")
	case (f.options.AllowEmpty || f.options.AllowIncomplete) && !f.options.ReplaceGraphs:
		return usagef("--allow-empty and --allow-incomplete need --replace")
	case f.dialect != "" && !f.emitSQL:
		return usagef("--dialect needs --emit-sql")
	case f.fromView != "" && len(paths) > 0:
		return usagef("give files or --from-view, not both")
	}
	f.options.Replace = f.options.ReplaceGraphs && f.options.Graph != ""
	if f.options.ReplaceGraphs && a.given("graph") && f.options.Graph == "" {
		return usagef("--graph is empty; to replace the default graph, leave it out")
	}
	inputs, err := a.inputs(f.reading, paths)
	if err != nil {
		return err
	}
	for i := range inputs {
		inputs[i].Warn = nil // the summary has the warnings of all
	}
	if err := f.rejects.attach(inputs, paths); err != nil {
		return err
	}
	defer f.rejects.close()
	if f.fromView == "" {
		return loadInputs(a, f, inputs)
	}
	return a.withDB(func(db *relrdf.DB) error {
		view, err := db.Store(a.ctx, f.fromView)
		if err != nil {
			return hint(err, relrdf.ErrNotFound, "'relrdf view list' shows the views")
		}
		return loadInputs(a, f, []relrdf.Input{relrdf.FromView(view)})
	})
}

func loadInputs(a *app, f *loadFlags, inputs []relrdf.Input) (err error) {
	if f.options.Schema, err = findSchema(a, f.schemaName); err != nil {
		return err
	}
	bar := loadBar{out: a.stderr}
	if isTerminal(a.stderr) {
		f.options.Progress = bar.show
	}
	var summary relrdf.LoadSummary
	work := func(db *relrdf.DB) (err error) {
		summary, err = db.Load(a.ctx, a.storeName, f.options, inputs...)
		return err
	}
	did := "Loaded into"
	switch {
	case f.emitSQL:
		did = "Wrote the SQL for"
		summary, err = emitSQL(a, f, inputs)
	case f.options.DryRun:
		did = "Changed nothing. Tried a load into"
		err = a.withDBOrScratch(work)
	default:
		err = a.withNewDB(work)
	}
	if bar.clear(); err != nil {
		err = hint(explainInput(err), relrdf.ErrIncomplete, "if that is meant, add --allow-incomplete")
		return hint(err, relrdf.ErrWouldEmpty, "if that is meant, add --allow-empty")
	}
	if f.options.DryRun {
		if err := writePlacement(a, summary); err != nil {
			return err
		}
	}
	took := summary.Duration.Round(time.Millisecond)
	a.messagef("%s store %q in %s: %s.", did, a.storeName, took, loadCounts(summary, f.options.ReplaceGraphs))
	if summary.Remainder > 0 {
		a.messagef("The shared remainder table holds %s that no other table takes; queries read it too.",
			plural(summary.Remainder, "new quad"))
	}
	reportLeftOut(a, summary, &f.rejects)
	return nil
}

// loadCounts lists the quads that were read, new and deleted, and those other counts that are not zero.
func loadCounts(summary relrdf.LoadSummary, replaced bool) string {
	counts := fmt.Sprintf("%s read, %d new", plural(summary.Read, "quad"), summary.New)
	if replaced {
		counts += fmt.Sprintf(", %d deleted", summary.Deleted)
	}
	if summary.Duplicate > 0 {
		counts += ", " + plural(summary.Duplicate, "duplicate")
	}
	if summary.Excluded > 0 {
		counts += fmt.Sprintf(", %d excluded by the schema", summary.Excluded)
	}
	if summary.TablesCreated > 0 {
		counts += ", " + plural(summary.TablesCreated, "table") + " created"
	}
	return counts
}

func emitSQL(a *app, f *loadFlags, inputs []relrdf.Input) (_ relrdf.LoadSummary, err error) {
	if f.dialect == "" {
		if f.dialect, err = relrdf.DialectOf(a.databaseURL()); err != nil {
			return relrdf.LoadSummary{}, fmt.Errorf("%w; --dialect needs no connection", err)
		}
	}
	return relrdf.WriteLoadSQL(a.ctx, a.stdout, f.dialect, a.storeName, f.options, inputs...)
}

// writePlacement says where the quads of a dry run would go.
func writePlacement(a *app, summary relrdf.LoadSummary) error {
	a.row("PLACE", "QUADS", "NOTE")
	for _, table := range summary.Tables {
		note := "exists"
		if table.Created {
			note = "would be created"
		} else if table.Remainder {
			note = "the remainder"
		}
		a.row(table.Name, fmt.Sprintf("%+d", table.Quads), note)
	}
	a.row("(duplicate)", summary.Duplicate, "stored already, or repeated")
	a.row("(excluded)", summary.Excluded, "dropped by the schema")
	return a.flush()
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
		b.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(b.out), progressbar.OptionSetWidth(20),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionShowBytes(true),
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
