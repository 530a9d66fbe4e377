package querymap

import (
	"cmp"
	"context"
	"slices"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Settings are the options that affect how a query or update is planned and run.
type Settings struct {
	// Name and Base are the parser's options.
	Name, Base string
	// UnionDefaultGraph makes all graphs the default graph of a request that
	// names no dataset.
	UnionDefaultGraph bool
	// Dataset, if set, takes the place of a query's FROM clauses, or stands for an
	// update's USING clauses.
	Dataset *sparql.Dataset
	// Entailment says which axioms make patterns match more than is stated.
	// With StoreEntailment, the store's default takes its place.
	Entailment      reason.Level
	StoreEntailment bool
	// Memory limits the bytes of rows that one execution keeps in memory. Zero selects the default limit.
	Memory int64
	// Bindings may be nil.
	Bindings *Bindings
	// OwnGraphs makes a request that names no dataset read the graphs as they are stored: its default graph is never
	// the union, and GRAPH ?g leaves out the virtual graphs.
	OwnGraphs bool
}

func (s Settings) parserOptions(ctx context.Context) sparql.Options {
	return sparql.Options{
		Name: s.Name, Base: s.Base, Check: eval.Check, Stopped: ctx.Err, Bindings: s.Bindings.orNone().terms,
	}
}

// dataset returns the graphs that a request reads. If its text names no dataset, named is nil.
func (s Settings) dataset(named *sparql.Dataset) plan.Dataset {
	if named = cmp.Or(s.Dataset, named); named != nil {
		return plan.Dataset{Default: named.Default, Named: named.Named}
	}
	return plan.Dataset{
		Default: []rdf.Term{{}}, Union: s.UnionDefaultGraph && !s.OwnGraphs, AllNamed: true,
		StoredDefault: true, StoredRange: s.OwnGraphs,
	}
}

// granted takes out of a dataset the graphs that a grant does not allow. Every
// read of a plan keeps to its dataset, so this is all that a grant needs.
func granted(d plan.Dataset, grant *datamap.Grant) plan.Dataset {
	if grant == nil {
		return d
	}
	if d.Union {
		d.Default = grant.Graphs()
	}
	if d.AllNamed {
		d.Named = slices.DeleteFunc(grant.Graphs(), rdf.Term.IsZero)
	}
	d.Default, d.Named, d.Union, d.AllNamed = grant.Filter(d.Default), grant.Filter(d.Named), false, false
	return d
}
