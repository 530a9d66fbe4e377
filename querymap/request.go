package querymap

import (
	"cmp"
	"context"
	"slices"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/tuning"
	"github.com/relrdf/relrdf/querymap/internal/execute"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Snapshot is one state of a store or a view.
type Snapshot interface {
	// Tx returns the transaction in which to read the tables.
	Tx() *dialect.Tx
	// Sources describes the tables.
	Sources() source.Set
	// Grant returns the graphs that the reader may see, or nil for all.
	Grant() *datamap.Grant
	// Lookup returns the dictionary id of each term, or 0 where it has none.
	Lookup(ctx context.Context, terms []rdf.Term) ([]int64, error)
}

// request holds what is needed to plan a query, or one operation of an update, on one snapshot.
type request struct {
	ctx      context.Context
	cache    *Cache
	snapshot Snapshot
	sources  source.Set
	printer  *sqlprint.Dialect
	settings Settings
	switches tuning.Switches
	// entailed is nil until the ontology of the request's level has been asked for.
	entailed *knownOntology
	// doubts is set if the snapshot is only presumed. It collects the terms that are taken to be absent.
	doubts *[]rdf.Term
}

func (c *Cache) newRequest(ctx context.Context, snapshot Snapshot, settings Settings) *request {
	return &request{
		ctx: ctx, cache: c, snapshot: snapshot, sources: snapshot.Sources(),
		printer: snapshot.Tx().Dialect().Printer(), settings: settings, switches: tuning.Of(ctx),
	}
}

func (r *request) isView() bool { return r.sources.Dictionary == "" }

// dialect adapts the backend's printer to the tables and to the reader.
func (r *request) dialect() *sqlprint.Dialect {
	d := r.printer
	if r.sources.Placement != nil {
		d = d.Sharded(r.sources.Placement)
	} else if r.snapshot.Grant() != nil {
		d = d.Guarded()
	}
	if r.isView() {
		d = d.Unescaped()
	}
	return d
}

func (r *request) level() (reason.Level, error) {
	if r.settings.StoreEntailment {
		return reason.ParseLevel(r.sources.Definitions.Entailment)
	}
	return r.settings.Entailment, nil
}

// ownOntology returns the ontology under which the request is answered. It has none if there is no entailment.
func (r *request) ownOntology() (*knownOntology, error) {
	if r.entailed == nil {
		level, err := r.level()
		if err != nil {
			return nil, err
		}
		known, err := r.ontology(level)
		if err != nil {
			return nil, err
		}
		r.entailed = &known
	}
	return r.entailed, nil
}

func (r *request) parse(text string) (*sparql.Query, error) {
	parsed, err := sparql.ParseQuery(text, r.settings.parserOptions(r.ctx))
	if err != nil {
		return nil, cmp.Or(r.ctx.Err(), fault.Invalid(err))
	}
	return parsed, nil
}

// newTerms returns a cache of the snapshot's ids that falls back on known, unless that is nil.
func (r *request) newTerms(known *execute.Terms) *execute.Terms {
	return execute.NewTerms(func(terms []rdf.Term) ([]int64, error) {
		if slices.ContainsFunc(terms, plan.IsPlaceholder) {
			return nil, errNeedsConstants
		}
		return r.snapshot.Lookup(r.ctx, terms)
	}, known)
}

// run calls emit with each row of an operator.
func (r *request) run(op *execute.Operator, policy remote.Policy, emit execute.Emit) error {
	return blameLimits(newRun(r.ctx, r.snapshot, policy, r.settings.Memory).Each(op, emit))
}
