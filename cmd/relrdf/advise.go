package main

import (
	"context"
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
)

// adviseFlags are the flags of the advise command.
type adviseFlags struct {
	data, queries  []string
	output, format string
	reading        inputFlags
	options        relrdf.AdviseOptions
}

func (a *app) storeAdviseCommand() *cobra.Command {
	var f adviseFlags
	command := &cobra.Command{
		Use:   "advise [NAME]",
		Short: "Propose a schema for a store's data and queries",
		Long: "Propose a schema for a store's data and queries, and change nothing.\n" +
			"The output is a file for --schema, with the reasons and any trial as comments.",
		Args: a.storeArgument,
		RunE: func(c *cobra.Command, args []string) error {
			if len(f.data) > 0 && (len(args) > 0 || c.Flags().Changed("store")) {
				return usagef("give a store or --data, not both")
			}
			if c.Flags().Changed("output") && f.output == "" {
				return usagef("--output is empty")
			}
			if f.output == "-" {
				return usagef("the schema goes to standard output in any case; --output names a file for it")
			}
			if err := checkStdinOnce(slices.Concat(f.data, f.queries)); err != nil {
				return err
			}
			return a.advise(c.Context(), &f)
		},
	}
	flags := command.Flags()
	flags.StringArrayVar(&f.data, "data", nil, "read this `FILE` or folder of RDF, in place of a store; - is standard input")
	flags.StringVar(&f.reading.format, "data-format", "", "the `FORMAT` of --data (default: by name and content)")
	flags.StringArrayVar(&f.queries, "queries", nil, "take the query in this `FILE`, or the .rq and .sparql files of this folder, in place of the recorded workload")
	flags.StringVar(&f.reading.base, "base", "", "the `IRI` that resolves relative IRIs (default: each file's URL)")
	f.reading.addContextsTo(command)
	flags.StringVar(&f.options.Name, "name", "advised", "the schema's `NAME`")
	flags.BoolVar(&f.options.Trial, "trial", false, "measure the advice on temporary copies of the data")
	flags.DurationVar(&f.options.Timeout, "timeout", 30*time.Second, "stop a query of the trial after this `DURATION`")
	flags.StringVar(&f.output, "output", "", "also write the schema to this `FILE`")
	flags.StringVar(&f.format, "format", "text", "the output's `FORMAT`: text or json")
	return command
}

func (a *app) advise(ctx context.Context, f *adviseFlags) (err error) {
	if err := checkTextOrJSON(f.format); err != nil {
		return usageError{err}
	}
	if f.options.Timeout <= 0 {
		return usagef("--timeout must be more than 0")
	}
	if f.options.Queries, err = a.readWorkload(ctx, f.queries, f.reading.base); err != nil {
		return err
	}
	if isTerminal(a.stderr) {
		f.options.Progress = func(step string) { a.messagef("%s...", step) }
	}
	advice, err := a.consult(ctx, f)
	if err != nil {
		return err
	}
	a.messagef("The advice rests on %s and a workload of %d.", plural(advice.Quads, "quad"), advice.Queries)
	if advice.Queries == 0 {
		a.messagef("Without queries it can only go by the data; run some on the store, or give them with --queries.")
	}
	if err := writeAdvice(a.stdout, f.format, advice); err != nil {
		return err
	}
	if advice.Trial != nil && slices.ContainsFunc(advice.Trial.Queries, func(q relrdf.TrialQuery) bool { return q.Answers == "different" }) {
		return errors.New("the two copies gave different answers, which is a fault in relrdf; do not use this schema")
	}
	if f.output == "" {
		return nil
	}
	return os.WriteFile(f.output, []byte(advice.Schema.String()), 0o666)
}

func (a *app) consult(ctx context.Context, f *adviseFlags) (advice *relrdf.Advice, err error) {
	if len(f.data) == 0 {
		err = a.withStore(ctx, func(store *relrdf.Store) (err error) {
			advice, err = store.Advise(ctx, f.options)
			return err
		})
		return advice, err
	}
	inputs, err := a.inputs(ctx, f.reading, f.data)
	if err != nil {
		return nil, err
	}
	if advice, err = relrdf.Advise(ctx, f.options, inputs...); errors.Is(err, input.ErrUnknownFormat) {
		err = fmt.Errorf("%w; name it with --data-format", err)
	}
	return advice, explainContext(err)
}

// readWorkload reads one query from each file.
func (a *app) readWorkload(ctx context.Context, paths []string, base string) (queries []relrdf.WorkloadQuery, err error) {
	for _, path := range paths {
		files, err := queryFiles(path)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			request := requestFlags{file: file, options: relrdf.QueryOptions{Base: base}}
			text, err := a.readRequest(ctx, &request, "query", nil)
			if err != nil {
				return nil, err
			}
			queries = append(queries, relrdf.WorkloadQuery{Name: filepath.Base(request.options.Name), Text: text, Base: request.options.Base})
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
		if suffix := strings.ToLower(filepath.Ext(entry.Name())); (suffix == ".rq" || suffix == ".sparql") && !entry.IsDir() && entry.Name()[0] != '.' {
			files = append(files, filepath.Join(path, entry.Name()))
		}
	}
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s: the folder holds no .rq or .sparql file", path)
	}
	return files, err
}
