package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/internal/iri"
)

const (
	unionFlag = "union-default-graph"
	// maxRequest is what the parser takes.
	maxRequest = 64 << 20
)

// requestFlags are the flags of the commands that take SPARQL.
type requestFlags struct {
	file    string
	timeout time.Duration
	options relrdf.QueryOptions
}

// requestWork runs a request. Its context ends at the timeout.
type requestWork func(ctx context.Context, store *relrdf.Store, text string, options relrdf.QueryOptions) error

// requestCommand returns a command whose SPARQL, which messages call what, is
// its argument or a file. Check, if not nil, looks at its own flags first.
func (a *app) requestCommand(use, short, what string, check func() error, work requestWork) *cobra.Command {
	var f requestFlags
	command := &cobra.Command{Use: use, Short: short, Args: cobra.MaximumNArgs(1)}
	command.RunE = func(c *cobra.Command, args []string) error {
		if f.timeout < 0 {
			return usagef("--timeout is negative")
		}
		if check != nil {
			if err := check(); err != nil {
				return usageError{err}
			}
		}
		text, err := a.readRequest(c.Context(), &f, what, args)
		if err != nil {
			return err
		}
		return a.withStore(c.Context(), func(store *relrdf.Store) error {
			ctx := c.Context()
			if f.timeout > 0 {
				var cancel context.CancelFunc
				ctx, cancel = context.WithTimeout(ctx, f.timeout)
				defer cancel()
			}
			switch err := work(ctx, store, text, f.options); {
			case errors.Is(err, context.DeadlineExceeded) && ctx.Err() != nil:
				return fmt.Errorf("timeout: the %s was stopped after %v", what, f.timeout)
			case errors.Is(err, relrdf.ErrNotAllowed):
				return fmt.Errorf("%w; allow it with --allow", err)
			default:
				return err
			}
		})
	}
	flags := command.Flags()
	flags.StringVar(&f.file, "file", "", "read the "+what+" from this `FILE`; - is standard input")
	flags.StringVar(&f.options.Base, "base", "", "the `IRI` that resolves relative IRIs (default: the URL of --file)")
	flags.DurationVar(&f.timeout, "timeout", 0, "stop after this `DURATION`, such as 30s")
	flags.BoolVar(&f.options.UnionDefaultGraph, unionFlag, false, "make all graphs the default graph")
	flags.StringVar(&f.options.Entailment, "entailment", "", "also match what the ontology entails at this `LEVEL`: none, rdfs or owl (default: the store's)")
	flags.StringArrayVar(&f.options.Allow, "allow", nil, "let SERVICE and LOAD reach this `PLACE`: an HTTP URL with all below it, or a folder")
	addQueryLimits(command, &f.options.Memory, &f.options.Temp)
	return command
}

// readRequest returns the request's text, and sets its name and base.
func (a *app) readRequest(ctx context.Context, f *requestFlags, what string, args []string) (string, error) {
	if (len(args) == 1) == (f.file != "") {
		return "", usagef("give the %s either as an argument or with --file", what)
	}
	switch {
	case f.file == "-" || f.file == "" && args[0] == "-":
		f.options.Name = stdinName
		text, err := input.ReadText(stdinName, a.interruptibleStdin(ctx), maxRequest)
		return string(text), err
	case f.file == "":
		if info, err := os.Stat(args[0]); err == nil && info.Mode().IsRegular() {
			return "", usagef("%s is a file; read it with --file", args[0])
		}
		f.options.Name = what
		return args[0], nil
	}
	text, err := input.ReadTextFile(f.file, maxRequest)
	if f.options.Name = f.file; err == nil && f.options.Base == "" {
		f.options.Base, err = iri.FromPath(input.Uncompressed(f.file))
	}
	return string(text), err
}
