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

func (a *app) queryCommand() *cobra.Command {
	const formats = "table (default), json, xml, csv, tsv or spreadsheet; for graphs ttl (default), nt, rdfxml or jsonld"
	var format string
	isRowFormat := func() bool { return slices.Contains(rowFormats, strings.ToLower(format)) }
	isGraphFormat := func() bool {
		_, err := rdf.ParseFormat(format)
		return err == nil
	}
	check := func() error {
		if format != "" && !isRowFormat() && !isGraphFormat() {
			return fmt.Errorf("unknown format %q; the formats are %s", format, formats)
		}
		return nil
	}
	command := a.requestCommand("query QUERY | --file FILE", "Answer a SPARQL query", "query", check,
		func(ctx context.Context, store *relrdf.Store, text string, options relrdf.QueryOptions) error {
			result, err := store.Query(ctx, text, options)
			if err != nil {
				return err
			}
			defer result.Close()
			graph := result.Form() == relrdf.Construct || result.Form() == relrdf.Describe
			if format != "" && (graph && !isGraphFormat() || !graph && !isRowFormat()) {
				return usagef("the answer to %s cannot be written as %s; the formats are %s", result.Form(), format, formats)
			}
			a.warn(result.Warnings())
			return result.Write(a.stdout, format)
		})
	command.Flags().StringVar(&format, "format", "", "the `FORMAT`: "+formats)
	return command
}

func (a *app) updateCommand() *cobra.Command {
	return a.requestCommand("update REQUEST | --file FILE", "Carry out a SPARQL Update request, all or nothing", "update", nil,
		func(ctx context.Context, store *relrdf.Store, text string, options relrdf.QueryOptions) error {
			summary, err := store.Update(ctx, text, relrdf.UpdateOptions{
				Name: options.Name, Base: options.Base, UnionDefaultGraph: options.UnionDefaultGraph, Allow: options.Allow,
				Entailment: options.Entailment, Memory: options.Memory, Temp: options.Temp,
			})
			if err != nil {
				return err
			}
			a.warn(summary.Warnings)
			message := fmt.Sprintf("Updated store %q: %d inserted, %d deleted", store.Name(), summary.Inserted, summary.Deleted)
			if summary.Excluded > 0 {
				message += fmt.Sprintf(", %d excluded by its schema", summary.Excluded)
			}
			if summary.Omitted > 0 {
				message += fmt.Sprintf(", %d left out for errors", summary.Omitted)
			}
			a.messagef("%s.", message)
			return nil
		})
}

func (a *app) warn(warnings []string) {
	for _, warning := range warnings {
		a.messagef("relrdf: warning: %s", warning)
	}
}
