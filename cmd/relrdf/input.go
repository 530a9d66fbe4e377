package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/source"
	"github.com/relrdf/relrdf/rdf"
)

const stdinName = "stdin"

// inputFlags are the flags of the commands that read RDF files.
type inputFlags struct {
	format, base    string
	allowedContexts []string
}

func (f *inputFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.format, "format", "", "the files' `FORMAT`: nt, nq, ttl, trig, rdfxml or jsonld (default: by name and content)")
	flags.StringVar(&f.base, "base", "", "the `IRI` that resolves relative IRIs (default: each file's URL)")
	flags.StringArrayVar(&f.allowedContexts, "allow-context", nil, "let JSON-LD read the context at this `URL`, or all below one that ends in /")
}

// parseFormat reads a --format flag, which may be empty.
func parseFormat(name string) (rdf.Format, error) {
	if name == "" {
		return "", nil
	}
	format, err := rdf.ParseFormat(name)
	if err != nil {
		return "", usageError{err}
	}
	return format, nil
}

// inputs looks for the files at once, so that a mistyped name creates no database.
func (a *app) inputs(ctx context.Context, f inputFlags, paths []string) ([]relrdf.Input, error) {
	format, err := parseFormat(f.format)
	if err != nil {
		return nil, err
	}
	if err := checkStdinOnce(paths); err != nil {
		return nil, err
	}
	inputs := make([]relrdf.Input, len(paths))
	for i, path := range paths {
		if path == "-" {
			inputs[i] = relrdf.FromReader(stdinName, a.interruptibleStdin(ctx), format)
		} else {
			if _, err := os.Stat(path); err != nil {
				return nil, source.FileError(path, err)
			}
			inputs[i] = relrdf.FromFile(path)
			inputs[i].Format = format
		}
		inputs[i].Base, inputs[i].AllowedContexts = f.base, f.allowedContexts
	}
	return inputs, nil
}

func checkStdinOnce(paths []string) error {
	if slices.Contains(paths[slices.Index(paths, "-")+1:], "-") {
		return usagef("standard input can be read only once")
	}
	return nil
}

// explain adds the flag that would help.
func (f inputFlags) explain(err error) error {
	switch {
	case errors.Is(err, source.ErrUnknownFormat):
		return fmt.Errorf("%w; name it with --format", err)
	case errors.Is(err, source.ErrUnrelated):
		return fmt.Errorf("%w; a download may have failed, and if not, --format reads it all the same", err)
	case errors.Is(err, source.ErrNotLineBased):
		return fmt.Errorf("%w; leave out --skip-errors, or add --format nt or nq if each line is a statement", err)
	}
	return err
}
