package querymap

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap/internal/execute"
	"github.com/relrdf/relrdf/querymap/internal/lower"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/rules"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// planner takes the pattern of one request through the stages, from the algebra to an operator that can run.
type planner struct {
	*request
	builder  plan.Builder
	compiler *execute.Compiler
	// fired names the rules that changed the plan.
	fired []string
	// drifts is set if the plan relies on something that may change while the version of the sources stands.
	drifts bool
	// basis collects what else the plan relies on, but for the absent terms.
	basis *basis
	// failure is the error of the first inquiry that failed.
	failure error
}

// parameters maps the placeholders of a skeleton to its parameters.
type parameters = map[rdf.Term]sqlterm.Parameter

// errNeedsConstants ends the planning of a skeleton whose queries must each have their own plan.
var errNeedsConstants = errors.New("internal error: a placeholder was taken for a term")

func (r *request) newPlanner(dataset plan.Dataset, now time.Time, parameters parameters) (*planner, error) {
	ontology, err := r.ownOntology()
	if err != nil {
		return nil, err
	}
	d, terms, grant := r.dialect(), r.newTerms(ontology.ids), r.snapshot.Grant()
	options := lower.Options{Plain: r.switches.Plain, Context: sqlterm.Context{
		Dialect: d, Dictionary: r.sources.Dictionary, Raw: r.isView(), Templates: r.sources.Templates,
		Parameters: parameters,
	}}
	p := &planner{request: r, compiler: execute.NewCompiler(r.ctx, options, terms), drifts: ontology.drifts}
	p.basis = r.newBasis()
	p.basis.ontology = ontology.Ontology
	p.builder = plan.Builder{
		Alpha: p.alpha, Graphs: r.sources.Graphs, IDOf: terms.IDOf,
		Dataset: granted(dataset, grant), Now: now, Ontology: ontology.Ontology,
		Plain: r.switches.Plain, Lateral: d.Lateral, LateralPaths: d.LateralRecursion,
		Stopped:   p.compiler.Options.Stopped,
		Inquiries: plan.Inquiries{Fetch: terms.Fetch, Run: p.inquire, DataDrifts: r.isView()},
		Virtual:   virtualGraphs(r.sources.Definitions.VirtualGraphs, grant, r.settings.UnionDefaultGraph),
	}
	terms.Fetch(slices.Concat(p.builder.Dataset.Default, p.builder.Dataset.Named))
	return p, nil
}

// alpha returns the sources for a pattern, and notes the ids of their constants, which then need no look-up.
func (p *planner) alpha(pattern schema.Pattern) source.Choice {
	for i := range pattern {
		// The skeleton's key makes sure that alpha would choose the same for any other argument.
		if plan.IsPlaceholder(pattern[i].Term) {
			pattern[i].Term = p.compiler.Options.Parameters[pattern[i].Term].Term
		}
	}
	choice := p.sources.Alpha(pattern)
	for i := range choice.Sources {
		if src := &choice.Sources[i]; src.Tally != nil {
			src.Tally = watchedTally{src.Tally, p.basis}
		}
		for _, m := range choice.Sources[i].Triple() {
			if m.Kind == source.Constant && m.ID != 0 {
				p.compiler.Terms.Add(m.Term, m.ID)
			}
		}
	}
	return choice
}

// inquire runs a plan of one variable, whose terms the builder needs.
func (p *planner) inquire(n plan.Node, visit func(rdf.Term)) {
	if p.failure == nil && plan.ReadsByPlaceholder(n) {
		p.failure = errNeedsConstants
	}
	if p.failure != nil {
		return
	}
	p.drifts = p.drifts || p.isView()
	p.basis.useRows(n)
	op, err := execute.NewCompiler(p.ctx, p.compiler.Options, p.compiler.Terms).Compile(n)
	if p.failure = blameLimits(err); err == nil {
		p.failure = p.run(op, remote.Policy{}, func(row []rdf.Term) error {
			visit(row[0])
			return nil
		})
	}
}

// compile returns the final plan for the given columns of n, and its operator.
func (p *planner) compile(n plan.Node, columns []sparql.Var) (plan.Node, *execute.Operator, error) {
	if err := cmp.Or(p.failure, p.ctx.Err()); err != nil {
		return nil, nil, err
	}
	if p.builder.Err != nil {
		return nil, nil, fault.Invalid(p.builder.Err)
	}
	// A virtual graph may give any constant, and also IRIs that have no id.
	if len(p.compiler.Options.Parameters) > 0 && (p.builder.UsedVirtual || plan.GivesPlaceholder(n)) {
		return nil, nil, errNeedsConstants
	}
	if columns != nil {
		n = &plan.Project{Input: n, Vars: columns}
	}
	n = p.rewrite(n, rules.Logical())
	p.compiler.Terms.Fetch(slices.DeleteFunc(constantsOf(n), plan.IsPlaceholder))
	options := p.compiler.Options
	n = p.rewrite(n, rules.Costed(rules.Database{
		Model: options.Costs, EquatesColumns: options.EquatesColumns,
		Lateral: options.Dialect.Lateral, Sharded: p.sources.Placement != nil,
	}))
	op, err := p.compiler.Compile(n)
	return n, op, blameLimits(err)
}

// rewrite applies each of the rules once. If the request is cancelled, it skips the rest.
func (p *planner) rewrite(n plan.Node, list []rules.Rule) plan.Node {
	for _, rule := range list {
		if p.switches.Skips(rule.Name) || p.ctx.Err() != nil {
			continue
		}
		if rewritten := rule.Apply(n); rewritten != n {
			n, p.fired = rewritten, append(p.fired, rule.Name)
		}
	}
	return n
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
