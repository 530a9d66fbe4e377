package relrdf

import (
	"context"
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/query"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/workload"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Dataset lists by IRI the only graphs that a request reads.
type Dataset struct {
	// Default lists the graphs whose union is the default graph. DefaultGraph stands for the store's own.
	Default []string `json:"default,omitempty"`
	Named   []string `json:"named,omitempty"`
}

// QueryOptions configures a query. The zero value is usable.
type QueryOptions struct {
	// Name names the query in a syntax error, which is an *rdf.SyntaxError.
	Name string
	// Base resolves relative IRIs. Without a base they are errors.
	Base string
	// UnionDefaultGraph makes the default graph the union of all the store's
	// graphs, unless the query has a FROM clause.
	UnionDefaultGraph bool
	// Entailment is "rdfs" or "owl" to match also what the store's ontology
	// entails, or "none". If empty, it is the store's default.
	Entailment string
	// Allow lists the HTTP URLs that SERVICE may reach, each with what lies below it. By default it reaches none.
	Allow []string
	// Dataset, if set, replaces the query's FROM and FROM NAMED clauses.
	Dataset *Dataset
	// Bindings gives terms to variables, by their names. The query runs as if each term stood in its variable's place
	// everywhere, and a variable that is selected has its term in every row. A blank node is the store's node of that
	// label. It is ErrInvalid if the query has no such variable, or assigns it by BIND, VALUES or AS.
	Bindings map[string]rdf.Term
	// Memory limits the bytes that the query keeps in this process, SQLite's
	// included; past it the error is ErrMemory. 0 means 512 MiB.
	Memory int64
	// Temp limits the bytes of the query's temporary files, SQLite's included;
	// past it the error is ErrLimit. 0 means 16 GiB.
	Temp int64
}

// request checks the options, and joins them with the text of a query or an update.
func (o QueryOptions) request(text string) (r query.Request, err error) {
	r = query.Request{Text: text, Temp: o.Temp, Settings: querymap.Settings{
		Name: o.Name, Base: o.Base, Memory: o.Memory,
		UnionDefaultGraph: o.UnionDefaultGraph, StoreEntailment: o.Entailment == "",
	}}
	if o.Memory < 0 || o.Temp < 0 {
		return r, fault.Invalidf("a limit on memory or on temporary files cannot be negative")
	}
	if r.Policy, err = remote.NewPolicy(o.Allow); err == nil {
		r.Settings.Entailment, err = reason.ParseLevel(o.Entailment)
	}
	if err == nil {
		r.Settings.Bindings, err = querymap.NewBindings(o.Bindings)
	}
	if err != nil || o.Dataset == nil {
		return r, fault.Invalid(err)
	}
	for i, name := range slices.Concat(o.Dataset.Default, o.Dataset.Named) {
		if _, err := engine.GraphNamed(name); err != nil && (name != DefaultGraph || i >= len(o.Dataset.Default)) {
			return r, err
		}
	}
	r.Settings.Dataset = &sparql.Dataset{
		Default: convert(o.Dataset.Default, graphTerm), Named: convert(o.Dataset.Named, rdf.NewIRI),
	}
	return r, nil
}

// Query plans a SPARQL query on a snapshot of the store. The query runs when its result is read, and ending ctx stops
// it in the database. On a server, a query like one that has been quick and small runs at once instead. The caller must
// read the result or close it.
func (s *Store) Query(ctx context.Context, text string, options QueryOptions) (*Result, error) {
	request, err := options.request(text)
	if err != nil {
		return nil, err
	}
	answer, err := query.Start(ctx, s.handle, request)
	if err != nil {
		return nil, err
	}
	s.handle.RecordQuery(workload.Query{
		Text: text, Base: options.Base, UnionDefaultGraph: options.UnionDefaultGraph, Entailment: options.Entailment,
		Bindings: request.Settings.Bindings.String(),
	})
	return &Result{answer}, nil
}

// Form is the kind of answer that a query asks for.
type Form string

// These are the query forms.
const (
	Select    Form = "SELECT"
	Ask       Form = "ASK"
	Construct Form = "CONSTRUCT"
	Describe  Form = "DESCRIBE"
)

// Result is the answer to a query. It streams, so it can be read only once, by the method for its form or by Write.
// Reading closes it. It is not safe for concurrent use.
type Result struct{ answer *query.Answer }

// Form returns the query's form.
func (r *Result) Form() Form { return Form(r.answer.Query.Form) }

// Vars returns the names of a SELECT's columns, without question marks.
func (r *Result) Vars() []string { return r.answer.Vars() }

// Warnings describes the expressions that can only be errors, such as a regular expression that is not valid. In
// SPARQL, such an expression has no value, and the query goes on.
func (r *Result) Warnings() []string { return slices.Clone(r.answer.Query.Warnings) }

// Close releases the result's snapshot. Closing again does nothing.
func (r *Result) Close() { r.answer.Close() }

// Rows yields the solutions of a SELECT, and then the error, if there is one. A row has a term for each of Vars, which
// is the zero term if the variable is unbound. The slice is reused for the next row, but its terms may be kept.
func (r *Result) Rows() iter.Seq2[[]rdf.Term, error] { return sequence(r.answer.Rows) }

// Bool returns the answer to an ASK.
func (r *Result) Bool() (bool, error) { return r.answer.Bool() }

// Triples yields each triple of a CONSTRUCT or DESCRIBE once, and then the error, if there is one.
func (r *Result) Triples() iter.Seq2[rdf.Quad, error] { return sequence(r.answer.Triples) }

// Write writes the answer to w. The format of a SELECT or an ASK is table, json, xml, csv, tsv or spreadsheet, and that
// of a graph is one of package rdf's. An empty format is table or ttl. After an error the document is left unfinished.
func (r *Result) Write(w io.Writer, format string) error { return r.answer.Write(w, format) }

// sequence makes an iterator of a function that calls visit for each element.
func sequence[T any](each func(visit func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		err := each(func(element T) error {
			if !yield(element, nil) {
				return engine.ErrStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, engine.ErrStopped) {
			var none T
			yield(none, err)
		}
	}
}
