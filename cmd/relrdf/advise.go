package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/internal/redact"
)

// adviseFlags are the flags of the advise command.
type adviseFlags struct {
	data, queries []string
	output        string
	reading       inputFlags
	options       relrdf.AdviseOptions
}

func storeAdviseCommand(a *app) *cobra.Command {
	var f adviseFlags
	command := a.command("advise [NAME]", "Propose a schema for a store's data and queries", a.storeArgument,
		func(a *app) error { return advise(a, &f) })
	command.Long = command.Short + ", and change nothing.\n" +
		"The output is a file for --schema, with the reasons and any trial as comments."
	flags := command.Flags()
	flags.StringArrayVar(&f.data, "data", nil,
		"read this `FILE` or folder of RDF, in place of a store; - is standard input")
	flags.StringVar(&f.reading.format, "data-format", "", "the `FORMAT` of --data (default: by name and content)")
	flags.StringArrayVar(&f.queries, "queries", nil, "take the query in this `FILE`, "+
		"or the .rq and .sparql files of this folder, in place of the recorded workload")
	flags.StringVar(&f.reading.base, "base", "", "the `IRI` that resolves relative IRIs (default: each file's URL)")
	f.reading.addContextsTo(command)
	flags.StringVar(&f.options.Name, "name", "advised", "the schema's `NAME`")
	flags.BoolVar(&f.options.Trial, "trial", false, "measure the advice on temporary copies of the data")
	flags.DurationVar(&f.options.Timeout, "timeout", 30*time.Second, "stop a query of the trial after this `DURATION`")
	flags.StringVar(&f.output, "output", "", "also write the schema to this `FILE`")
	return a.withJSON(command)
}

func advise(a *app, f *adviseFlags) (err error) {
	switch {
	case len(f.data) > 0 && a.namesStore():
		return usagef("give a store or --data, not both")
	case f.output == "-":
		return usagef("the schema goes to standard output in any case; --output names a file for it")
	case f.options.Timeout <= 0:
		return usagef("--timeout must be more than 0")
	}
	if err := checkStdinOnce(slices.Concat(f.data, f.queries)); err != nil {
		return err
	}
	if f.options.Queries, err = readWorkload(a, f.queries, f.reading.base); err != nil {
		return err
	}
	if isTerminal(a.stderr) {
		f.options.Progress = func(step string) { a.messagef("%s...", step) }
	}
	advice, err := consult(a, f)
	if err != nil {
		return err
	}
	a.messagef("The advice rests on %s and a workload of %d.", plural(advice.Quads, "quad"), advice.Queries)
	if advice.Queries == 0 {
		a.messagef("Without queries it can only go by the data; run some on the store, or give them with --queries.")
	}
	if err := writeAdvice(a, advice); err != nil {
		return err
	}
	differs := func(q relrdf.TrialQuery) bool { return q.Answers == "different" }
	if advice.Trial != nil && slices.ContainsFunc(advice.Trial.Queries, differs) {
		return errors.New("the two copies gave different answers, which is a fault in relrdf; do not use this schema")
	}
	if f.output == "" {
		return nil
	}
	return os.WriteFile(f.output, []byte(advice.Schema.String()), 0o666)
}

// consult gets the advice for the files of --data, or else for the store.
func consult(a *app, f *adviseFlags) (*relrdf.Advice, error) {
	if len(f.data) == 0 {
		return fromStore(a, func(store *relrdf.Store) (*relrdf.Advice, error) { return store.Advise(a.ctx, f.options) })
	}
	inputs, err := a.inputs(f.reading, f.data)
	if err != nil {
		return nil, err
	}
	advice, err := relrdf.Advise(a.ctx, f.options, inputs...)
	return advice, explainContext(hint(err, input.ErrUnknownFormat, "name it with --data-format"))
}

// readWorkload reads one query from each file.
func readWorkload(a *app, paths []string, base string) (queries []relrdf.WorkloadQuery, err error) {
	for _, path := range paths {
		files, err := queryFiles(path)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			q, err := a.readSPARQL("query", file, base, nil)
			if err != nil {
				return nil, err
			}
			queries = append(queries, relrdf.WorkloadQuery{Name: filepath.Base(q.Name), Text: q.Text, Base: q.Base})
		}
	}
	return queries, nil
}

func queryFiles(path string) (files []string, err error) {
	if path == "" {
		return nil, usagef("--queries is empty")
	}
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, nil
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		// Some systems keep a file's attributes in a hidden one of the same type.
		suffix := strings.ToLower(filepath.Ext(entry.Name()))
		if (suffix == ".rq" || suffix == ".sparql") && !entry.IsDir() && entry.Name()[0] != '.' {
			files = append(files, filepath.Join(path, entry.Name()))
		}
	}
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s: the folder holds no .rq or .sparql file", path)
	}
	return files, err
}

func writeAdvice(a *app, advice *relrdf.Advice) error {
	if a.format == "json" {
		return a.printJSON(struct {
			Schema string `json:"schema"`
			*relrdf.Advice
		}{advice.Schema.String(), advice})
	}
	if err := a.print(advice.Schema.String()); err != nil || advice.Trial == nil {
		return err
	}
	reportTrial(a, advice.Trial)
	return a.flush()
}

// reportTrial writes YAML comments, so that the output stays a schema file.
func reportTrial(a *app, t *relrdf.Trial) {
	seconds := func(d time.Duration) string { return fmt.Sprintf("%.2f s", d.Seconds()) }
	mebibytes := func(bytes int64) string { return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20)) }
	a.row()
	a.row("# Trial on "+t.Dialect, "BEFORE", "AFTER", "GAIN", "ROWS", "ANSWERS")
	a.row("# schema", t.Before.Schema, t.After.Schema, "-", "-", "-")
	a.row("# tables", t.Before.Tables, t.After.Tables, "-", "-", "-")
	a.row("# load", seconds(t.Before.Load), seconds(t.After.Load), gain(t.Before.Load, t.After.Load), "-", "-")
	a.row("# size", mebibytes(t.Before.Bytes), mebibytes(t.After.Bytes), gain(t.Before.Bytes, t.After.Bytes), "-", "-")
	var notes []string
	for _, q := range t.Queries {
		times := [2]string{"failed", "failed"}
		for i, run := range [...]relrdf.TrialRun{q.Before, q.After} {
			note := fmt.Sprintf("# %s: %s", printable(q.Name), printable(redact.Passwords(run.Error)))
			if run.Error == "" {
				times[i] = fmt.Sprintf("%.3f ms", 1000*run.Time.Seconds())
			} else if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
		a.row("# "+printable(q.Name), times[0], times[1], gain(q.Before.Time, q.After.Time), q.After.Rows, q.Answers)
	}
	if t.Speedup > 0 {
		a.row(fmt.Sprintf("# The queries' mean gain, weighted by their runs, is %.2fx.", t.Speedup))
	}
	for _, note := range notes {
		a.row(note)
	}
}

func gain[N ~int64](before, after N) string {
	if before == 0 || after == 0 {
		return "-"
	}
	return fmt.Sprintf("%.2fx", float64(before)/float64(after))
}
