package execute

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/querymap/internal/lower"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
)

func (c *Compiler) statement(p *printed, n plan.Node) (*Operator, error) {
	if err := errors.Join(c.Terms.Err(), p.err); err != nil {
		return nil, err
	}
	c.Statements, c.Glanceable = append(c.Statements, &p.Statement), p.glance
	printer := c.Options.Dialect
	return &Operator{Vars: plan.VarsOf(n).List, run: func(r *Run, emit Emit) error {
		p := p
		if r.Glanced != nil {
			return p.replay(r, emit)
		} else if r.Arguments != nil {
			p = &printed{Statement: printer.Fill(p.Statement, r.Arguments), lowered: p.lowered, glance: p.glance}
		}
		count, started := int64(0), time.Now()
		if r.Trace != nil {
			defer func() { r.Trace(&p.Statement, count, time.Since(started)) }()
		}
		if p.Fallback != nil {
			refused, err := r.Tx.Try(r.Context, func() error { return p.run(r, &count, emit) })
			if !refused {
				return err
			} else if count > 0 {
				return errors.New("the cluster refused a statement after its first rows")
			}
			p = &printed{Statement: *p.Fallback, lowered: p.lowered}
		}
		err := p.run(r, &count, emit)
		if p.Warnings == "" || err != nil && !isEnoughRows(err) {
			return err
		}
		return cmp.Or(r.Tx.CheckWarnings(r.Context, p.Warnings), err)
	}}, nil
}

func (p *printed) run(r *Run, count *int64, emit Emit) error {
	if err := r.fillTables(p.Before); err != nil {
		return err
	}
	ctx, cancel := quota.WithMemory(r.Context, r.memory), func() {}
	if !dialect.Embedded(r.Tx.Dialect()) {
		ctx, cancel = context.WithCancel(ctx)
	}
	defer cancel()
	started, bytes, complete := time.Now(), 0, false
	defer func() { p.glance.observe(*count, bytes, time.Since(started), complete) }()
	rows, err := r.Tx.Query(ctx, p.SQL, p.Args...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	width := max(1, len(p.lowered.Query.Items))
	cells, targets, decode := make([]any, width), make([]any, width), p.decoding(emit)
	for i := range cells {
		targets[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		for i, cell := range cells {
			if text, ok := cell.([]byte); ok {
				cells[i] = string(text)
			}
		}
		if *count++; *count <= dialect.GlanceRows {
			bytes += dialect.RowBytes(cells)
		}
		if err := decode(cells); err != nil {
			// Closing the rows alone would wait for all the rest. Cancelling may
			// spoil the transaction, so no other statement must follow.
			if r.OneStatement && p.Warnings == "" || !isEnoughRows(err) {
				cancel()
			}
			return err
		}
	}
	complete = rows.Err() == nil
	return r.Tx.Classify(rows.Err())
}

// decoding returns a function that emits the solutions of one of the statement's rows.
func (p *printed) decoding(emit Emit) func(cells []any) error {
	decoders := p.lowered.Decoders
	row := make([]rdf.Term, len(decoders))
	if len(p.lowered.Spreads) > 0 {
		emit = spreading(p.lowered.Spreads, emit)
	}
	return func(cells []any) (err error) {
		for i := range decoders {
			if row[i], err = decoders[i].Decode(cells); err != nil {
				return err
			}
		}
		return emit(row)
	}
}

func (r *Run) fillTables(statements []sqlprint.Statement) error {
	for _, statement := range statements {
		for added := int64(1); added > 0; {
			result, err := r.Tx.Exec(r.Context, statement.SQL, statement.Args...)
			if added = 0; err == nil && statement.Repeats {
				added, err = result.RowsAffected()
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// spreading emits the solutions that each row stands for.
func spreading(spreads []lower.Spread, emit Emit) Emit {
	solution := make([]rdf.Term, len(spreads[0].Constants))
	return func(row []rdf.Term) error {
		for _, spread := range spreads {
			if spread.Decoder >= 0 && row[spread.Decoder].IsZero() {
				continue
			}
			for i, constant := range spread.Constants {
				if solution[i] = row[i]; !constant.IsZero() {
					solution[i] = constant
				}
			}
			if spread.Decoder >= 0 && spread.Position >= 0 {
				solution[spread.Position] = row[spread.Decoder]
			}
			if err := emit(solution); err != nil {
				return err
			}
		}
		return nil
	}
}

func isEnoughRows(err error) bool { return errors.As(err, new(*enoughRows)) }
