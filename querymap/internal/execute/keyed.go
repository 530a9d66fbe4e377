package execute

import (
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/eval"
)

// tableShare is the part of a run's memory that a hash table may fill.
const tableShare = 4

// matcher runs a Match as a hash join.
type matcher struct {
	*plan.Match
	left, right keyedSide
	// at has the place in a right row of each variable of a pair.
	at    []int
	conds []*eval.Program
}

type keyedSide struct {
	*Operator
	key *eval.Program
	// shared has the places of the variables that both sides always bind, which are part of the key.
	shared []int
}

func (c *Compiler) keyed(n *plan.Match) (*Operator, error) {
	m, left, right := &matcher{Match: n}, plan.VarsOf(n.Left), plan.VarsOf(n.Right)
	shared := right.Where(func(v sparql.Var) bool { return left.Certain(v) && right.Certain(v) })
	var err error
	for i, side := range []*keyedSide{&m.left, &m.right} {
		if side.Operator, err = c.Compile(plan.Inputs(n)[i]); err != nil {
			return nil, err
		}
		if side.key, err = c.program(n.Equal.Args[i], side.Vars); err != nil {
			return nil, err
		}
		side.shared = positions(shared, side.Vars)
	}
	c.note(n)
	vars := widened(m.left.Vars, n.Right)
	m.at = positions(vars, m.right.Vars)
	m.conds, err = c.programs(n.Conds, vars)
	return &Operator{Vars: plan.VarsOf(n).List, run: func(r *Run, emit Emit) error {
		join := &hashJoin{matcher: m, run: r, emit: emit, held: holding{run: r, what: "a join"}}
		defer join.held.release()
		return join.all()
	}}, err
}

// hashJoin is one run of a matcher. If the right side does not fit in memory, it is loaded in parts, and the left
// side is kept in a file and read once for each part.
type hashJoin struct {
	*matcher
	run  *Run
	emit Emit
	held holding

	rows  [][]rdf.Term
	table map[string][]int
	// matched says which left rows have had a partner. It is kept only for a further pass.
	matched []bool
	keys    []string
	pair    []rdf.Term
}

func (j *hashJoin) all() error {
	lefts, rights := j.run.newSpool(), j.run.newSpool()
	defer lefts.Close()
	defer rights.Close()
	room, fits := j.run.Memory/tableShare, true
	err := j.right.run(j.run, func(row []rdf.Term) error {
		if fits = j.held.size < room; !fits {
			return rights.Add(row)
		}
		return j.add(slices.Clone(row))
	})
	if err != nil {
		return err
	} else if fits {
		return j.left.run(j.run, func(row []rdf.Term) error { return j.finish(row, false) })
	}
	err = j.left.run(j.run, func(row []rdf.Term) error {
		j.matched = append(j.matched, false)
		return lefts.Add(row)
	})
	if err != nil {
		return err
	}
	pass := func(visit func(row []rdf.Term, matched *bool) error) error {
		i := -1
		return lefts.Each(func(row []rdf.Term) error {
			i++
			return visit(row, &j.matched[i])
		})
	}
	err = rights.Each(func(row []rdf.Term) error {
		if j.held.size >= room {
			if err := pass(j.probe); err != nil {
				return err
			}
			j.rows, j.table = nil, nil
			j.held.release()
		}
		return j.add(row)
	})
	if err != nil {
		return err
	}
	return pass(func(row []rdf.Term, matched *bool) error { return j.finish(row, *matched) })
}

// keysOf returns the hash keys of a row, or none if the row can have no partner.
func (j *hashJoin) keysOf(side *keyedSide, row []rdf.Term) ([]string, error) {
	term, err := side.key.Eval(&j.run.env, row)
	if j.keys = j.keys[:0]; j.Equal.Op == sparql.OpEqual {
		j.keys = eval.AppendEqualityKeys(j.keys, term, side == &j.left)
	} else if !term.IsZero() {
		j.keys = append(j.keys, keyOf([]rdf.Term{term}))
	}
	// In a loose match, an unbound key matches every row of the other side. Two extra keys find those rows.
	const all, without = "*", "-"
	switch isLeft := side == &j.left; {
	case !j.Loose:
	case isLeft && !term.IsZero():
		j.keys = append(j.keys, without)
	case !isLeft && term.IsZero():
		j.keys = append(j.keys, without, all)
	default:
		j.keys = append(j.keys, all)
	}
	for i := 0; i < len(j.keys) && len(side.shared) > 0; i++ {
		j.keys[i] = keyOf(pick(nil, row, side.shared)) + j.keys[i]
	}
	return j.keys, err
}

func (j *hashJoin) add(row []rdf.Term) error {
	keys, err := j.keysOf(&j.right, row)
	if err != nil || len(keys) == 0 {
		return err
	}
	if j.table == nil {
		j.table = map[string][]int{}
	}
	size := spool.Size(row)
	for _, key := range keys {
		j.table[key], size = append(j.table[key], len(j.rows)), size+len(key)+entrySize
	}
	j.rows = append(j.rows, row)
	return j.held.add(size)
}

// probe emits the pairs of a left row with the rows in memory.
func (j *hashJoin) probe(row []rdf.Term, matched *bool) error {
	keys, err := j.keysOf(&j.left, row)
	if err != nil {
		return err
	}
	for _, key := range keys {
		for _, i := range j.table[key] {
			if *matched && j.Var != "" {
				return nil
			}
			if j.pair = pick(j.pair[:0], j.rows[i], j.at); !slices.EqualFunc(row, j.pair[:len(row)], compatible) {
				continue
			}
			passes, err := j.run.passes(j.conds, overlay(j.pair, row))
			if *matched = *matched || passes; passes && j.Var == "" {
				err = j.emit(j.pair)
			}
			if err != nil {
				return err
			}
		}
	}
	return j.run.Context.Err()
}

// finish is probe for the last pass, after which it is known whether the row has a partner.
func (j *hashJoin) finish(row []rdf.Term, matched bool) error {
	switch err := j.probe(row, &matched); {
	case err != nil:
		return err
	case j.Var != "":
		return j.emit(append(append(j.pair[:0], row...), rdf.NewLiteral(strconv.FormatBool(matched), rdf.XSDBoolean)))
	case j.Optional && !matched:
		return j.emit(slices.Concat(row, make([]rdf.Term, len(j.at)-len(row))))
	}
	return nil
}
