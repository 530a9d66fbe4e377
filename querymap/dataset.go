package querymap

import (
	"cmp"
	"slices"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// dataset returns the graphs of a request whose text names some, or nil.
func (s Settings) dataset(named *sparql.Dataset) plan.Dataset {
	if named = cmp.Or(s.Dataset, named); named != nil {
		return plan.Dataset{Default: named.Default, Named: named.Named}
	}
	return plan.Dataset{Default: []rdf.Term{{}}, Union: s.UnionDefaultGraph, AllNamed: true, StoredDefault: true}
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

// datasetKey is empty only for no dataset.
func datasetKey(d *sparql.Dataset) string {
	if d == nil {
		return ""
	}
	return "+" + string(spool.AppendRow(nil, slices.Concat(d.Default, []rdf.Term{{}}, d.Named)))
}
