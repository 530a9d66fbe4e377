package querymap

import (
	"context"
	"math/bits"

	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// maxSharedText bounds the queries that share plans. A longer one is seldom one statement,
// and would then be planned twice.
const maxSharedText = 16 << 10

// skew has, for each slot of a shape, the rows of the frequent ids in the columns
// that it is matched with.
type skew [][]map[int64]float64

func skewOf(n plan.Node, slots int) skew {
	numbers := map[rdf.Term]int{}
	for number := range slots {
		numbers[placeholder(number)] = number
	}
	s := make(skew, slots)
	plan.Walk(n, func(n plan.Node) {
		if scan, ok := n.(*plan.Scan); ok {
			for _, read := range scan.Reads {
				for _, binding := range read.Bindings {
					if number, ok := numbers[binding.Node.Term]; ok && len(binding.Map.Common) > 0 {
						s[number] = append(s[number], binding.Map.Common)
					}
				}
			}
		}
	})
	return s
}

// key tells apart the values whose rows differ enough to want other join orders.
func (s skew) key(shape cacheKey, values []any) cacheKey {
	magnitudes := make([]byte, len(s))
	for number, columns := range s {
		rows := 0.0
		for _, common := range columns {
			rows += common[values[number].(int64)]
		}
		magnitudes[number] = byte(bits.Len64(uint64(rows)))
	}
	shape.text += string(magnitudes)
	return shape
}

// singledOut returns the IRIs that must stay in a shape, or false if all must.
func (p *plans) singledOut(snapshot Snapshot, text string, settings Settings) (map[rdf.Term]bool, bool) {
	// An ontology and the templates of virtual graphs make much of a constant.
	level, err := settings.level(snapshot)
	if p.singled == nil || err != nil || level != reason.None || len(snapshot.Sources().Definitions.VirtualGraphs) > 0 ||
		len(text) > maxSharedText || settings.Plain {
		return nil, false
	}
	return p.singled()
}

// prepareByShape is prepare, but uses the plan of the query's shape where it can.
func (c *Cache) prepareByShape(ctx context.Context, snapshot Snapshot, known *plans, key cacheKey, settings Settings) (q *Query, reusable bool, err error) {
	defer catchPanic(&err)
	text := key.text
	singled, ok := known.singledOut(snapshot, text, settings)
	if !ok {
		return c.prepare(ctx, snapshot, text, settings)
	}
	dialect, err := settings.dialect(snapshot)
	if err != nil {
		return nil, false, err
	}
	parsed, err := settings.parseQuery(ctx, text)
	if err != nil {
		return nil, false, err
	}
	s := newShape(parsed.Pattern, dialect, singled)
	if len(s.terms) == 0 {
		return c.plan(ctx, snapshot, parsed, settings, nil)
	}
	shared, err := c.sharedPlan(ctx, snapshot, known, key, settings, parsed, s)
	if err != nil {
		return nil, false, err
	} else if shared == nil {
		return c.prepare(ctx, snapshot, text, settings)
	}
	own := *shared
	own.Prefixes, own.filling = parsed.Prefixes, s.filling
	return &own, true, nil
}

// sharedPlan returns the plan of a shape, or nil if each of its queries needs its own.
func (c *Cache) sharedPlan(ctx context.Context, snapshot Snapshot, known *plans, key cacheKey, settings Settings, parsed *sparql.Query, s *shape) (*Query, error) {
	unprefixed := *parsed
	unprefixed.Prefixes = nil
	text, unwritable := sparql.FormatQuery(&unprefixed)
	key.text = text + string(s.forms)
	if _, refused := known.byShape.get(key); refused || unwritable != nil {
		return nil, nil //nolint:nilerr // the query is planned by itself
	}
	if err := s.fill(ctx, snapshot); err != nil {
		return nil, err
	}
	if skew, ok := known.skews.get(key); ok {
		if q, ok := known.byShape.get(skew.key(key, s.values)); ok {
			return q, nil
		}
	}
	q, reusable, err := c.plan(ctx, snapshot, parsed, settings, s.coder.Slots)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	// Errors and removals must name the real constants, and operators in Go need them.
	if err != nil || !reusable || !q.oneStatement || len(q.removals) > 0 {
		known.byShape.put(key, nil, 0)
		return nil, nil //nolint:nilerr // planning the query by itself gives the error again
	}
	skew := skewOf(q.plan, len(s.terms))
	known.skews.put(key, skew, 0)
	known.byShape.put(skew.key(key, s.values), q, len(q.statements[0].SQL))
	return q, nil
}
