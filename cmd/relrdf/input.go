package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/rdf"
)

const (
	stdinName  = "stdin"
	maxContext = 16 << 20
)

// inputFlags are the flags of the commands that read RDF files.
type inputFlags struct {
	format, base              string
	allowedContexts, contexts []string
}

func (f *inputFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.format, "format", "",
		"the files' `FORMAT`: nt, nq, ttl, trig, rdfxml or jsonld (default: by name and content)")
	flags.StringVar(&f.base, "base", "", "the `IRI` that resolves relative IRIs (default: each file's URL)")
	f.addContextsTo(command)
}

func (f *inputFlags) addContextsTo(command *cobra.Command) {
	flags := command.Flags()
	flags.StringArrayVar(&f.allowedContexts, "allow-context", nil,
		"let JSON-LD read the context at this `URL`, or all below one that ends in /")
	flags.StringArrayVar(&f.contexts, "context", nil, "read a JSON-LD context from a local file, given as `URL=FILE`")
}

// readContexts reads the files of --context. It cuts each at its last "=", since a URL is more likely to have one.
func (f inputFlags) readContexts() (map[string][]byte, error) {
	contexts := map[string][]byte{}
	for _, given := range f.contexts {
		i := strings.LastIndexByte(given, '=')
		if i <= 0 || i == len(given)-1 {
			return nil, usagef("--context takes URL=FILE, as in https://schema.org/=schema.jsonld")
		}
		if _, repeated := contexts[given[:i]]; repeated {
			return nil, usagef("--context names one URL twice")
		}
		text, err := input.ReadTextFile(given[i+1:], maxContext)
		if err != nil {
			return nil, fmt.Errorf("--context: %w", err)
		}
		contexts[given[:i]] = text
	}
	return contexts, nil
}

// parseFormat reads a --format flag, which may be empty.
func parseFormat(name string) (rdf.Format, error) {
	if name == "" {
		return "", nil
	}
	format, err := rdf.ParseFormat(name)
	return format, usage(err)
}

// inputs checks at once that the files exist, so that a mistyped name creates no database.
func (a *app) inputs(f inputFlags, paths []string) ([]relrdf.Input, error) {
	format, err := parseFormat(f.format)
	if err = cmp.Or(err, checkStdinOnce(paths)); err != nil {
		return nil, err
	}
	contexts, err := f.readContexts()
	if err != nil {
		return nil, err
	}
	inputs := make([]relrdf.Input, len(paths))
	for i, path := range paths {
		if path == "-" {
			inputs[i] = relrdf.FromReader(stdinName, a.interruptibleStdin(), format)
		} else {
			if _, err := os.Stat(path); err != nil {
				return nil, input.FileError(path, err)
			}
			inputs[i] = relrdf.FromFile(path)
			inputs[i].Format = format
		}
		inputs[i].Base, inputs[i].AllowedContexts, inputs[i].Contexts = f.base, f.allowedContexts, contexts
		inputs[i].Warn = func(warning string) { a.warn(warning) }
	}
	return inputs, nil
}

func checkStdinOnce(paths []string) error {
	if slices.Contains(paths[slices.Index(paths, "-")+1:], "-") {
		return usagef("standard input can be read only once")
	}
	return nil
}

// explainInput adds advice to an error from reading RDF files.
func explainInput(err error) error {
	err = hint(err, input.ErrUnknownFormat, "name it with --format")
	return explainContext(hint(err, input.ErrUnrelated, "a download may have failed"))
}

func explainContext(err error) error {
	if fault, ok := errors.AsType[*rdf.SyntaxError](err); ok && fault.MissingContext != "" {
		return fmt.Errorf("%w; add --context %[2]s=FILE to read a copy, or --allow-context %[2]s to fetch it", err,
			fault.MissingContext)
	}
	return err
}
