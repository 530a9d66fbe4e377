package sparql

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// FormatQuery writes a query as SPARQL text that has the same answers, using the query's prefixes. Hidden variables are
// given names, and SELECT * is spelled out. It returns an error for the few queries whose meaning that would change.
func FormatQuery(query *Query) (string, error) {
	w := newQueryWriter(query)
	w.query(query)
	var prologue formatter
	if w.base != "" {
		prologue.write("BASE ")
		prologue.iri(w.base)
		prologue.write("\n")
	}
	for _, prefix := range w.sortedPrefixes {
		prologue.write("PREFIX ", prefix, ": ")
		prologue.iri(query.Prefixes[prefix])
		prologue.write("\n")
	}
	return string(prologue.out) + string(w.out) + "\n", w.err
}

// FormatParts formats each of the patterns on one line, for use in messages. It uses the prefixes and variable
// names of query.
func FormatParts(query *Query, parts []Pattern) []string {
	w := newQueryWriter(query)
	w.oneLine = true
	texts := make([]string, len(parts))
	for i, part := range parts {
		w.out = w.out[:0]
		w.group(part)
		texts[i] = string(w.out)
	}
	return texts
}

// queryWriter turns the algebra back into text.
type queryWriter struct {
	formatter
	depth   int
	oneLine bool
	err     error

	prefixes       map[string]string
	sortedPrefixes []string
	base           string
	// hiddenPrefix starts the names given to hidden variables. No variable of the query starts with it.
	hiddenPrefix string
	aggregates   map[Var]Aggregate
}

func newQueryWriter(query *Query) *queryWriter {
	w := &queryWriter{prefixes: query.Prefixes, aggregates: map[Var]Aggregate{}}
	w.whole, w.sortedPrefixes = w, slices.Sorted(maps.Keys(query.Prefixes))
	vars := append(ExprVars(&Exists{Pattern: query.Pattern}), InScope(&BGP{Triples: query.Template})...)
	for _, resource := range query.Resources {
		vars = append(vars, resource.Var)
	}
	underscores := 0
	for _, v := range vars {
		underscores = max(underscores, len(v)-len(strings.TrimLeft(string(v), "_")))
	}
	w.hiddenPrefix = strings.Repeat("_", underscores+1)
	return w
}

// prefixed returns an IRI's prefixed name, if it has one that needs no escapes.
func (w *queryWriter) prefixed(iri string) (string, bool) {
	for _, prefix := range w.sortedPrefixes {
		if local, ok := strings.CutPrefix(iri, w.prefixes[prefix]); ok && varNameLength(local) == len(local) {
			return prefix + ":" + local, true
		}
	}
	return "", false
}

// hidden writes the aggregate that v stands for, or else a name for it.
func (w *queryWriter) hidden(v Var) {
	if aggregate, ok := w.aggregates[v]; ok {
		w.setFunction(aggregate)
	} else {
		w.write("?", w.hiddenPrefix, string(v[1:]))
	}
}

func (w *queryWriter) refuse(what string) { w.err = errors.New("cannot write " + what + " as SPARQL") }

func (w *queryWriter) newLine() {
	if w.oneLine {
		w.write(" ")
	} else {
		w.write("\n", strings.Repeat("  ", min(w.depth, deepestIndent)))
	}
}

func (w *queryWriter) query(query *Query) {
	if query.Form != Select {
		w.write(string(query.Form))
	}
	switch {
	case query.Form == Construct:
		w.write(" ")
		w.group(&BGP{Triples: relabelled(query.Template)})
	case query.Form == Describe && len(query.Resources) == 0:
		w.refuse("DESCRIBE * without variables")
	case query.Form == Describe:
		w.write(" ")
		w.nodes(query.Resources...)
	}
	w.level(query.Pattern, query.Form == Select, query.Dataset)
}

// relabelled gives a template's blank nodes labels that can be written.
func relabelled(template []TriplePattern) []TriplePattern {
	template = slices.Clone(template)
	labels := map[rdf.Term]rdf.Term{}
	for i := range template {
		for _, node := range []*Node{&template[i].Subject, &template[i].Object} {
			if node.Term.Kind != rdf.Blank {
				continue
			}
			if labels[node.Term].IsZero() {
				labels[node.Term] = rdf.NewBlank(fmt.Sprint("b", len(labels)))
			}
			node.Term = labels[node.Term]
		}
	}
	return template
}

// peel takes an operator of type T off the top of a pattern, if there is one.
func peel[T Pattern](pattern *Pattern) T {
	operator, ok := (*pattern).(T)
	if ok {
		*pattern = Inputs(operator)[0]
	}
	return operator
}

// grouping is what stands between WHERE and ORDER BY in a query with groups.
type grouping struct {
	group    *Group
	having   *Filter
	selected map[Var]Expr
}

func peelGrouping(pattern *Pattern) grouping {
	rest, g := *pattern, grouping{selected: map[Var]Expr{}}
	for extend := peel[*Extend](&rest); extend != nil; extend = peel[*Extend](&rest) {
		g.selected[extend.Var] = extend.Expr
	}
	g.having = peel[*Filter](&rest)
	if g.group = peel[*Group](&rest); g.group == nil {
		return grouping{}
	}
	*pattern = rest
	return g
}

// level writes a query or a subquery from its selection on. It is the inverse of levelParser.finish.
func (w *queryWriter) level(pattern Pattern, selects bool, dataset *Dataset) {
	slice := peel[*Slice](&pattern)
	var project *Project
	if selects {
		w.write("SELECT")
		if peel[*Distinct](&pattern) != nil {
			w.write(" DISTINCT")
		} else if peel[*Reduced](&pattern) != nil {
			w.write(" REDUCED")
		}
		if project = peel[*Project](&pattern); project == nil {
			w.refuse("a subquery without a projection")
		}
	}
	order := peel[*OrderBy](&pattern)
	g := peelGrouping(&pattern)
	w.noteAggregates(g.group)
	if project != nil {
		w.selection(project, g.selected)
	}
	w.dataset(dataset)
	w.write(" WHERE ")
	w.group(pattern)
	w.modifiers(g, order, slice)
}

func (w *queryWriter) noteAggregates(group *Group) {
	if group == nil {
		return
	}
	for _, aggregate := range group.Aggregates {
		w.aggregates[aggregate.Var] = aggregate
		if aggregate.Distinct && aggregate.Expr == nil && slices.ContainsFunc(InScope(group.Input), Var.Hidden) {
			w.refuse("COUNT(DISTINCT *) over blank nodes or paths")
		}
	}
}

func (w *queryWriter) selection(project *Project, selected map[Var]Expr) {
	if len(project.Vars) == 0 {
		w.write(" *")
		if len(InScope(project.Input)) > 0 {
			w.refuse("SELECT * over blank nodes or paths alone")
		}
	}
	for _, v := range project.Vars {
		w.write(" ")
		if e := selected[v]; e != nil {
			w.assignment(e, v)
		} else {
			w.variable(v)
		}
	}
}

func (w *queryWriter) assignment(e Expr, v Var) {
	w.write("(")
	w.expr(e, bindsOr)
	w.vars(" AS", v)
	w.write(")")
}

func (w *queryWriter) dataset(dataset *Dataset) {
	if dataset == nil {
		return
	}
	for _, name := range dataset.Default {
		w.write(" FROM ")
		w.term(name)
	}
	for _, name := range dataset.Named {
		w.write(" FROM NAMED ")
		w.term(name)
	}
}

func (w *queryWriter) modifiers(g grouping, order *OrderBy, slice *Slice) {
	if g.group != nil && len(g.group.Keys) > 0 {
		w.vars(" GROUP BY", g.group.Keys...)
	}
	if g.having != nil {
		w.write(" HAVING ")
		w.arguments([]Expr{g.having.Cond})
	}
	if order != nil {
		w.write(" ORDER BY")
		w.orderKeys(order.Keys)
	}
	if slice != nil && slice.Limit >= 0 {
		w.out = fmt.Appendf(w.out, " LIMIT %d", slice.Limit)
	}
	if slice != nil && slice.Offset > 0 {
		w.out = fmt.Appendf(w.out, " OFFSET %d", slice.Offset)
	}
}
