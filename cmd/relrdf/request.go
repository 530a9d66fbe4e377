package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

const (
	unionFlag      = "union-default-graph"
	queryFileUsage = "read the query from this `FILE`; - is standard input"
	queryBaseUsage = "the `IRI` that resolves the query's relative IRIs (default: the URL of --file)"
	// maxRequest is the size of the longest text that the parser takes.
	maxRequest = 64 << 20
)

// requestWork runs a query or an update. Its context ends at the timeout.
type requestWork func(ctx context.Context, store *relrdf.Store, text string, options relrdf.QueryOptions) error

// requestCommand returns a command that takes SPARQL as its argument or from a file. What is "query" or "update".
func requestCommand(a *app, use, short, what string, work requestWork) *cobra.Command {
	var file string
	var bindings []string
	var timeout time.Duration
	var options relrdf.QueryOptions
	command := a.command(use, short, cobra.MaximumNArgs(1), func(a *app) error {
		if timeout < 0 {
			return usagef("--timeout is negative")
		}
		request, err := a.readSPARQL(what, file, options.Base, a.args)
		if err != nil {
			return err
		}
		if options.Bindings, err = parseBindings(bindings); err != nil {
			return err
		}
		options.Name, options.Base = request.Name, request.Base
		return a.withStore(func(store *relrdf.Store) error {
			ctx := a.ctx
			if timeout > 0 {
				var cancel context.CancelFunc
				ctx, cancel = context.WithTimeout(ctx, timeout)
				defer cancel()
			}
			err := work(ctx, store, request.Text, options)
			if errors.Is(err, context.DeadlineExceeded) && ctx.Err() != nil {
				return fmt.Errorf("timeout: the %s was stopped after %v", what, timeout)
			}
			return hint(err, relrdf.ErrNotAllowed, "allow it with --allow")
		})
	})
	flags := command.Flags()
	flags.StringVar(&file, "file", "", "read the "+what+" from this `FILE`; - is standard input")
	flags.StringVar(&options.Base, "base", "", "the `IRI` that resolves relative IRIs (default: the URL of --file)")
	flags.DurationVar(&timeout, "timeout", 0, "stop after this `DURATION`, such as 30s")
	flags.BoolVar(&options.UnionDefaultGraph, unionFlag, false, "make all graphs the default graph")
	flags.StringVar(&options.Entailment, "entailment", "",
		"also match what the ontology entails at this `LEVEL`: none, rdfs or owl (default: the store's)")
	flags.StringArrayVar(&options.Allow, "allow", nil,
		"let SERVICE and LOAD reach this `PLACE`: an HTTP URL with all below it, or a folder")
	flags.StringArrayVar(&bindings, "bind", nil,
		"give a variable a term, as `NAME=TERM`, such as 's=<urn:a>', 'label=\"Mars\"@en' or n=3")
	addQueryLimits(command, &options.Memory, &options.Temp)
	return command
}

// parseBindings reads the values of --bind.
func parseBindings(bindings []string) (terms map[string]rdf.Term, err error) {
	terms = map[string]rdf.Term{}
	for _, binding := range bindings {
		name, text, found := strings.Cut(binding, "=")
		if !found {
			return nil, usagef("--bind takes NAME=TERM, and %.80q has no =", binding)
		} else if _, twice := terms[name]; twice {
			return nil, usagef("--bind names %.80q twice", name)
		} else if terms[name], err = rdf.ParseTerm(text); err != nil {
			return nil, usagef("--bind %.80s: %v", name, err)
		}
	}
	return terms, nil
}

// readSPARQL returns the query or update that is either in a file or the only one of args.
func (a *app) readSPARQL(what, file, base string, args []string) (request relrdf.QueryText, err error) {
	switch {
	case (len(args) == 1) == (file != ""):
		return request, usagef("give the %s either as an argument or with --file", what)
	case file == "" && args[0] != "-":
		if info, err := os.Stat(args[0]); err == nil && info.Mode().IsRegular() {
			return request, usagef("%s is a file; read it with --file", args[0])
		}
		return relrdf.QueryText{Name: what, Text: args[0], Base: base}, nil
	}
	file = cmp.Or(file, "-")
	name, text, err := a.readText(file, maxRequest)
	if err == nil && base == "" && file != "-" {
		base, err = iri.FromPath(input.Uncompressed(file))
	}
	return relrdf.QueryText{Name: name, Text: string(text), Base: base}, err
}

// readText reads a file, or for "-" standard input, and returns its name for messages.
func (a *app) readText(path string, limit int) (name string, text []byte, err error) {
	if path == "-" {
		text, err = input.ReadText(stdinName, a.interruptibleStdin(), limit)
		return stdinName, text, err
	}
	text, err = input.ReadTextFile(path, limit)
	return path, text, err
}
