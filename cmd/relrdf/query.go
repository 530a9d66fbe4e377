package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

var rowFormats = []string{"table", "json", "xml", "csv", "tsv", "spreadsheet"}

func queryCommand(a *app) *cobra.Command {
	const formats = "table (default), json, xml, csv, tsv or spreadsheet; " +
		"for graphs ttl (default), nt, rdfxml or jsonld"
	var format string
	suits := func(graph bool) bool {
		_, err := rdf.ParseFormat(format)
		return format == "" || graph && err == nil || !graph && slices.Contains(rowFormats, strings.ToLower(format))
	}
	work := func(ctx context.Context, store *relrdf.Store, text string, options relrdf.QueryOptions) error {
		result, err := store.Query(ctx, text, options)
		if err != nil {
			return err
		}
		defer result.Close()
		if form := result.Form(); !suits(form == relrdf.Construct || form == relrdf.Describe) {
			return usagef("the answer to %s cannot be written as %s; the formats are %s", form, format, formats)
		}
		a.warn(result.Warnings()...)
		return result.Write(a.stdout, format)
	}
	command := requestCommand(a, "query QUERY | --file FILE", "Answer a SPARQL query", "query", work)
	command.Flags().StringVar(&format, "format", "", "the `FORMAT`: "+formats)
	command.PreRunE = func(*cobra.Command, []string) error {
		if !suits(true) && !suits(false) {
			return fmt.Errorf("unknown format %q; the formats are %s", format, formats)
		}
		return nil
	}
	return command
}

func updateCommand(a *app) *cobra.Command {
	work := func(ctx context.Context, store *relrdf.Store, text string, o relrdf.QueryOptions) error {
		done, err := store.Update(ctx, text, relrdf.UpdateOptions{
			Name: o.Name, Base: o.Base, UnionDefaultGraph: o.UnionDefaultGraph, Allow: o.Allow,
			Entailment: o.Entailment, Memory: o.Memory, Temp: o.Temp, Bindings: o.Bindings,
		})
		if err != nil {
			return err
		}
		a.warn(done.Warnings...)
		message := fmt.Sprintf("Updated store %q: %d inserted, %d deleted", store.Name(), done.Inserted, done.Deleted)
		if done.Excluded > 0 {
			message += fmt.Sprintf(", %d excluded by its schema", done.Excluded)
		}
		if done.Omitted > 0 {
			message += fmt.Sprintf(", %d left out for errors", done.Omitted)
		}
		a.messagef("%s.", message)
		return nil
	}
	const short = "Carry out a SPARQL Update request, all or nothing"
	return requestCommand(a, "update REQUEST | --file FILE", short, "update", work)
}
