package querymap

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/querymap/internal/execute"
	"github.com/relrdf/relrdf/querymap/internal/lower"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/rules"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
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
	// Plain turns every optimisation off, so that tests can show that they
	// change no answer.
	Plain bool
	// RulesOff is a comma-separated list of the rules to skip.
	RulesOff string
	// Dialect, if set, plans for another backend than the store's, so that tests
	// can read SQL that they cannot run.
	Dialect string
}

func (s Settings) parserOptions(ctx context.Context) sparql.Options {
	return sparql.Options{Name: s.Name, Base: s.Base, Check: eval.Check, Stopped: ctx.Err}
}

func (s Settings) parseQuery(ctx context.Context, text string) (*sparql.Query, error) {
	parsed, err := sparql.ParseQuery(text, s.parserOptions(ctx))
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fault.Invalid(err))
	}
	return parsed, nil
}

func (s Settings) dialect(snapshot Snapshot) (*sqlprint.Dialect, error) {
	if placement := snapshot.Sources().Placement; placement != nil && s.Dialect == "" {
		return sqlprint.Sharded(placement), nil
	}
	d, err := sqlprint.For(cmp.Or(s.Dialect, snapshot.Tx().Dialect().Name()))
	if err == nil && snapshot.Grant() != nil {
		d = d.Guarded()
	}
	return d, err
}

func (s Settings) level(snapshot Snapshot) (reason.Level, error) {
	if s.StoreEntailment {
		return reason.ParseLevel(snapshot.Sources().Definitions.Entailment)
	}
	return s.Entailment, nil
}

// planner plans one request against one snapshot.
type planner struct {
	plan.Builder
	compiler execute.Compiler
	rulesOff []string
	// fired names the rules that changed the plan.
	fired []string
	// drifts is set if what the plan relies on may change while the layout's version stands.
	drifts bool
	// failure is that of the first inquiry that failed.
	failure error
}

func (c *Cache) newPlanner(ctx context.Context, snapshot Snapshot, dataset plan.Dataset, now time.Time, settings Settings) (*planner, error) {
	layout, dataset := snapshot.Sources(), granted(dataset, snapshot.Grant())
	dialect, err := settings.dialect(snapshot)
	if err != nil {
		return nil, err
	}
	if layout.Dictionary == "" {
		dialect = dialect.Unescaped()
	}
	terms := newTerms(ctx, snapshot)
	coder := sqlterm.Coder{Dialect: dialect, Dictionary: layout.Dictionary, Raw: layout.Dictionary == "", Templates: layout.Templates}
	p := &planner{rulesOff: strings.Split(settings.RulesOff, ",")}
	p.compiler = execute.Compiler{
		Context: ctx,
		Terms:   terms,
		Options: lower.Options{Coder: coder, Plain: settings.Plain},
	}
	p.Builder = plan.Builder{Dataset: dataset, Now: now, Plain: settings.Plain, Layout: plan.Layout{
		IDOf:   terms.IDOf,
		Graphs: layout.Graphs,
		Alpha: func(pattern schema.Pattern) source.Choice {
			choice := layout.Alpha(pattern)
			for i := range choice.Sources {
				src := &choice.Sources[i]
				for _, m := range []*source.TermMap{&src.Subject, &src.Predicate, &src.Object} {
					if m.Kind == source.Constant && m.ID != 0 {
						terms.Add(m.Term, m.ID)
					}
				}
			}
			return choice
		},
	}}
	p.Lateral, p.LateralPaths = dialect.Lateral, dialect.LateralRecursion
	p.Stopped = func() bool { return ctx.Err() != nil }
	p.Virtual = virtualGraphs(layout.Definitions.VirtualGraphs, snapshot.Grant(), settings.UnionDefaultGraph)
	level, err := settings.level(snapshot)
	if err != nil {
		return nil, err
	}
	known, err := c.ontology(ctx, snapshot, level)
	if err != nil {
		return nil, err
	}
	p.Ontology, p.drifts = known.Ontology, known.drifts
	terms.Inherit(known.ids)
	p.Inquiries = plan.Inquiries{Fetch: terms.Fetch, DataDrifts: layout.Dictionary == "", Run: func(n plan.Node, visit func(rdf.Term)) {
		if p.failure == nil {
			p.failure = p.inquire(ctx, snapshot, n, settings.Memory, visit)
		}
	}}
	terms.Fetch(append(append([]rdf.Term(nil), dataset.Default...), dataset.Named...))
	return p, nil
}

func newTerms(ctx context.Context, snapshot Snapshot) *execute.Terms {
	return execute.NewTerms(func(terms []rdf.Term) ([]int64, error) {
		if slices.ContainsFunc(terms, isPlaceholder) {
			return nil, errors.New("internal error: a placeholder was taken for a term")
		}
		return snapshot.Lookup(ctx, terms)
	})
}

// rewrite runs a rule that only a long query or much data calls for, and reports whether it fired.
func (p *planner) rewrite(n *plan.Node, name string, rule func(plan.Node) plan.Node) bool {
	if p.Plain || slices.Contains(p.rulesOff, name) {
		return false
	}
	before := *n
	if *n = rule(before); *n != before {
		p.fired = append(p.fired, name)
	}
	return *n != before
}

// compile returns the final plan for the given columns of n, and its operator.
func (p *planner) compile(n plan.Node, columns []sparql.Var) (plan.Node, *execute.Operator, error) {
	ctx := p.compiler.Context
	if err := cmp.Or(p.failure, ctx.Err()); err != nil {
		return nil, nil, err
	}
	if p.Refusal != nil {
		return nil, nil, fault.Invalid(p.Refusal)
	}
	if columns != nil {
		n = &plan.Project{Input: n, Vars: columns}
	}
	if p.rewrite(&n, "filter-early", rules.FilterEarly); !p.Plain {
		var fired []string
		n, fired = rules.Apply(ctx, n, p.rulesOff...)
		p.fired = append(p.fired, fired...)
	}
	p.compiler.Terms.Fetch(slices.DeleteFunc(constantsOf(n), isPlaceholder))
	if p.rewrite(&n, "join-by-key", p.compiler.JoinByKey) {
		n = rules.DropUnused(n)
	}
	op, err := p.compiler.Compile(n)
	return n, op, blameLimits(err)
}

// constantsOf lists the terms whose ids a plan is sure to need.
func constantsOf(n plan.Node) []rdf.Term {
	var terms []rdf.Term
	plan.Walk(n, func(n plan.Node) {
		switch n := n.(type) {
		case *plan.Scan:
			for _, read := range n.Reads {
				for _, binding := range read.Bindings {
					if binding.Map.Kind == source.Dictionary && !binding.Node.IsVar() {
						terms = append(terms, binding.Node.Term)
					}
				}
			}
		case *plan.Values:
			terms = execute.Resources(terms, n.Rows)
		}
		for _, e := range plan.Exprs(n) {
			sparql.WalkExpr(e, func(e sparql.Expr) bool {
				if constant, ok := e.(sparql.Constant); ok && constant.Term.Kind == rdf.IRI {
					terms = append(terms, constant.Term)
				}
				return true
			})
		}
	})
	return terms
}
