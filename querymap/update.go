package querymap

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// Update is a parsed update request.
type Update struct {
	operations []sparql.Operation
	settings   Settings
	// bindings has the analysis of each WHERE clause.
	bindings map[*sparql.Modify]*eval.Bindings
	// namesGraphs is set if any operation names a graph.
	namesGraphs bool
	// Warnings name the variables that can never have a value. Apply adds warnings about the triples that it
	// omitted.
	Warnings []string
	// Omitted counts the triples that templates left out because of an error.
	Omitted int64
	// parseWarnings is the number of Warnings that Apply has not added.
	parseWarnings int
	// fetched has the documents that Fetch has read, and that Apply has yet to use.
	fetched map[*sparql.Load]document
}

const maxWarnings = 20

func (u *Update) warn(warnings ...string) {
	u.Warnings = append(u.Warnings, warnings[:min(len(warnings), maxWarnings-len(u.Warnings))]...)
}

// ParseUpdate parses an update request. It needs no store, so a faulty request is rejected before any lock is
// taken. See sparql.Options for defaultGraphAlias.
func ParseUpdate(ctx context.Context, text, defaultGraphAlias string, settings Settings) (*Update, error) {
	options := settings.parserOptions(ctx)
	options.DefaultGraphAlias = defaultGraphAlias
	parsed, err := sparql.ParseUpdate(text, options)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fault.Invalid(err))
	}
	u := &Update{operations: parsed.Operations, settings: settings, bindings: map[*sparql.Modify]*eval.Bindings{}}
	u.namesGraphs = slices.ContainsFunc(u.operations, namesGraph)
	for _, operation := range u.operations {
		if modify, ok := operation.(*sparql.Modify); ok {
			if settings.Dataset != nil && (modify.Using != nil || !modify.With.IsZero()) {
				return nil, fault.Invalidf("an update that has USING or WITH cannot be given a dataset as well")
			}
			bindings := eval.BindingsOf(modify.Where)
			u.bindings[modify] = bindings
			if err := bindings.CheckReplacement(modify); err != nil {
				return nil, fault.Invalid(err)
			}
			_, used := newTemplate(slices.Concat(modify.Delete, modify.Insert))
			u.warn(warningsOf(bindings, used...)...)
		}
	}
	u.parseWarnings = len(u.Warnings)
	return u, nil
}

// Apply runs the operations in turn. After an error the caller must roll back. After a rollback it may be called again.
func (u *Update) Apply(ctx context.Context, writer *datamap.Writer, cache *Cache, policy remote.Policy) (err error) {
	defer catchPanic(&err)
	u.Warnings, u.Omitted = u.Warnings[:u.parseWarnings], 0
	change := updater{Update: u, ctx: ctx, writer: writer, policy: policy, now: time.Now(), cache: cache}
	for i, operation := range u.operations {
		if err := change.apply(operation); err != nil && len(u.operations) > 1 {
			return fmt.Errorf("operation %d: %w", i+1, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

type updater struct {
	*Update
	ctx    context.Context
	writer *datamap.Writer
	policy remote.Policy
	now    time.Time
	cache  *Cache
}

func (u *updater) apply(operation sparql.Operation) error {
	switch op := operation.(type) {
	case *sparql.InsertData:
		_, err := u.writer.Edit(u.ctx, []datamap.Edit{insertion(op)})
		return err
	case *sparql.DeleteData:
		return u.deleteData(op)
	case *sparql.Modify:
		return u.modify(op)
	case *sparql.Load:
		return u.load(op)
	case *sparql.Clear:
		return u.clear(op)
	case *sparql.Create:
		return u.create(op)
	case *sparql.Transfer:
		return u.transfer(op)
	}
	return fmt.Errorf("internal error: unknown operation %T", operation)
}

// pending holds quads in a temporary file, because nothing can be written until the query that gives them has ended.
type pending struct{ spool.Spool }

func (u *updater) newPending() *pending {
	return &pending{spool.Spool{Account: quota.TempOf(u.ctx)}}
}

func (p *pending) add(q rdf.Quad) error {
	return p.Add(spool.RowOf(q))
}

// addValid refuses a quad that no file could hold, since the store could then not be exported.
func (p *pending) addValid(q rdf.Quad) error {
	for _, term := range spool.RowOf(q) {
		if term.Kind != rdf.IRI && term.Kind != rdf.Literal {
			continue
		} else if err := term.Validate(); err != nil {
			return fault.Invalidf("a SERVICE gave a term that cannot be stored; leave it out with a FILTER: %w", err)
		}
	}
	return p.add(q)
}

func (p *pending) drain(ctx context.Context, write func(context.Context, []rdf.Quad) error) error {
	return p.Batches(func(rows [][]rdf.Term) error {
		quads := make([]rdf.Quad, len(rows))
		for i, row := range rows {
			quads[i] = spool.QuadOf(row)
		}
		return write(ctx, quads)
	})
}

func (u *updater) deleteData(op *sparql.DeleteData) error {
	if u.settings.dataset(nil).Union {
		deleted := u.newPending()
		defer deleted.Close()
		for _, quad := range op.Quads {
			if !quad.Graph.IsZero() {
				continue
			} else if err := deleted.add(quad); err != nil {
				return err
			}
		}
		if err := u.deleteUnionCopies(deleted); err != nil {
			return err
		}
	}
	return u.writer.Delete(u.ctx, op.Quads)
}

func (u *updater) modify(op *sparql.Modify) error {
	snapshot, err := u.writer.Snapshot(u.ctx)
	if err != nil {
		return err
	}
	dataset := u.settings.dataset(op.Using)
	if op.Using == nil && !op.With.IsZero() {
		dataset = plan.Dataset{Default: []rdf.Term{op.With}, AllNamed: true}
	}
	p, err := u.cache.newRequest(u.ctx, snapshot, u.settings).newPlanner(dataset, u.now, nil)
	if err != nil {
		return err
	}
	both, columns := newTemplate(slices.Concat(op.Delete, op.Insert))
	_, operator, err := p.compile(p.builder.Build(op.Where), columns)
	if err != nil {
		return err
	}
	bindings := u.bindings[op]
	notDeleted, notInserted := newOmissions("DELETE", bindings), newOmissions("INSERT", bindings)
	deletes := template{quads: op.Delete, columns: both.columns, omit: notDeleted.note}
	inserts := template{quads: op.Insert, columns: both.columns, omit: notInserted.note}
	deleted, inserted := u.newPending(), u.newPending()
	defer deleted.Close()
	defer inserted.Close()
	insert := inserted.add
	if callsService(op.Where) {
		insert = inserted.addValid
	}
	err = p.run(operator, u.policy, func(row []rdf.Term) error {
		if err := deletes.fill(row, u.writer.NewBlank, deleted.add); err != nil {
			return err
		}
		return inserts.fill(row, u.writer.NewBlank, insert)
	})
	if err != nil {
		return err
	}
	notDeleted.reportTo(u.Update)
	notInserted.reportTo(u.Update)
	if dataset.Union && len(op.Delete) > 0 {
		if err := u.deleteUnionCopies(deleted); err != nil {
			return err
		}
	}
	if err := deleted.drain(u.ctx, u.writer.Delete); err != nil {
		return err
	}
	return inserted.drain(u.ctx, u.writer.Insert)
}
