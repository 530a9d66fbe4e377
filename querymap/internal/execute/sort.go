package execute

import (
	"iter"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/eval"
)

// runShare is the part of a run's memory that a sort fills before it spills.
const runShare = 16

// sort compiles an ORDER BY. Unless count is negative, only the first count rows are needed.
func (c *Compiler) sort(n *plan.Order, count int64) (*Operator, error) {
	input, err := c.Compile(n.Input)
	if err != nil {
		return nil, err
	}
	c.note(n)
	programs, err := c.programs(plan.Exprs(n), input.Vars)
	return &Operator{Vars: input.Vars, run: func(r *Run, emit Emit) error {
		s := sorter{count: count, memory: r.Memory / runShare, temp: quota.TempOf(r.Context)}
		defer s.close()
		var key []byte
		err := input.run(r, func(row []rdf.Term) error {
			key = key[:0]
			for i, program := range programs {
				term, err := program.Eval(&r.env, row)
				if err != nil {
					return err
				}
				start := len(key)
				key = eval.AppendSortKey(key, term)
				for j := start; n.Keys[i].Descending && j < len(key); j++ {
					key[j] = ^key[j]
				}
			}
			return s.add(slices.Concat([]rdf.Term{{Value: string(key)}}, row))
		})
		if err != nil {
			return err
		}
		return s.each(func(row []rdf.Term) error {
			if err := r.Context.Err(); err != nil {
				return err
			}
			return emit(row[1:])
		})
	}}, err
}

// sorter is a stable merge sort of rows by the text of their first term.
type sorter struct {
	count        int64
	memory, size int
	rows         [][]rdf.Term
	runs         []*spool.Spool
	temp         *quota.Account
}

func compareKeys(a, b []rdf.Term) int { return strings.Compare(a[0].Value, b[0].Value) }

func (s *sorter) add(row []rdf.Term) error {
	s.rows, s.size = append(s.rows, row), s.size+spool.Size(row)
	if s.size > s.memory {
		return s.spill()
	}
	if s.count >= 0 && int64(len(s.rows))/2 > s.count {
		s.settle()
	}
	return nil
}

// settle sorts the rows in memory, and drops those beyond the count that is needed.
func (s *sorter) settle() {
	slices.SortStableFunc(s.rows, compareKeys)
	for s.count >= 0 && int64(len(s.rows)) > s.count {
		last := len(s.rows) - 1
		s.size, s.rows[last], s.rows = s.size-spool.Size(s.rows[last]), nil, s.rows[:last]
	}
}

func (s *sorter) spill() error {
	s.settle()
	run := &spool.Spool{Account: s.temp}
	s.runs = append(s.runs, run)
	for _, row := range s.rows {
		if err := run.Add(row); err != nil {
			return err
		}
	}
	s.rows, s.size = nil, 0
	return run.Park()
}

type sortedRows = iter.Seq2[[]rdf.Term, error]

func (s *sorter) each(emit Emit) error {
	s.settle()
	var runs []sortedRows
	for _, run := range s.runs {
		runs = append(runs, run.All())
	}
	runs = append(runs, func(yield func([]rdf.Term, error) bool) {
		for i := 0; i < len(s.rows) && yield(s.rows[i], nil); i++ {
		}
	})
	for row, err := range merged(runs) {
		if err == nil {
			err = emit(row)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// merged interleaves sorted rows. Of equal ones, those of an earlier run come first.
func merged(runs []sortedRows) sortedRows {
	if len(runs) == 1 {
		return runs[0]
	}
	return func(yield func([]rdf.Term, error) bool) {
		next, stop := iter.Pull2(merged(runs[len(runs)/2:]))
		defer stop()
		later, laterErr, more := next()
		for row, err := range merged(runs[:len(runs)/2]) {
			for more && err == nil && (laterErr != nil || compareKeys(later, row) < 0) {
				if !yield(later, laterErr) {
					return
				}
				later, laterErr, more = next()
			}
			if !yield(row, err) {
				return
			}
		}
		for more && yield(later, laterErr) {
			later, laterErr, more = next()
		}
	}
}

func (s *sorter) close() {
	for _, run := range s.runs {
		run.Close()
	}
}
