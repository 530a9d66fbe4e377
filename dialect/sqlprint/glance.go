package sqlprint

import (
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

// glance says how the statement of a dialect.Glance differs from the usual one.
type glance struct {
	dictionary string
	hashed     uint64
	// named lists the parameters whose ids are found in a WITH clause.
	named []sqltree.DeferredParam
	// inConcat is set within the operands of a checked concatenation.
	inConcat bool
}

// PrintGlance prints the query of a dialect.Glance. The argument hashed has a bit for each deferred parameter that is
// given as the hash of a term, and not as its id. The statement then takes the id of any entry of the dictionary with
// that hash, or 0, so the caller must check that no other term has the hash.
func (d *Dialect) PrintGlance(q *sqltree.Select, dictionary string, hashed uint64) (Statement, error) {
	if len(q.OrderBy) > 0 && q.Limit == nil && d.NoLimit != "" {
		fenced := *q // As a branch of a union, it keeps its order only if it has a LIMIT.
		fenced.Fenced, q = true, &fenced
	}
	return d.Render(func(p *Printer) {
		p.glance = &glance{dictionary: dictionary, hashed: hashed}
		if p.Query(q); p.glance.named != nil {
			p.Beforehand(p.namedIDs)
		}
	})
}

func (p *Printer) deferred(e sqltree.DeferredParam) {
	switch g := p.glance; {
	case g == nil || g.hashed>>e.Number&1 == 0:
		p.Syntax.Parameter(p, sqltree.Param{Value: e, Type: e.Type})
	case p.NamesIDs:
		if p.Write("(SELECT id FROM hashed", strconv.Itoa(e.Number), ")"); !slices.Contains(g.named, e) {
			g.named = append(g.named, e)
		}
	default:
		p.idByHash(e)
	}
}

func (p *Printer) idByHash(e sqltree.DeferredParam) {
	p.reserve.addSubquery(2)
	p.Write("COALESCE((SELECT h.id FROM ")
	p.identifier(p.glance.dictionary)
	p.Write(" h WHERE h.hash = ")
	p.Syntax.Parameter(p, sqltree.Param{Value: e, Type: e.Type})
	p.Write(" LIMIT 1), 0)")
}

func (p *Printer) namedIDs() {
	p.Write("WITH ")
	p.Separated(len(p.glance.named), ", ", func(i int) {
		e := p.glance.named[i]
		p.Write("hashed", strconv.Itoa(e.Number), " AS MATERIALIZED (SELECT ")
		p.idByHash(e)
		p.Write(" AS id)")
	})
	p.Line("")
}

// concat spares a glance the round trip for its warnings where it can.
func (p *Printer) concat(texts []sqltree.Expr, enclosed bool) {
	unfit := func(e sqltree.Expr) bool { return !repeatable(e) }
	if p.glance == nil || p.CheckedConcat == nil || p.glance.inConcat || slices.ContainsFunc(texts, unfit) {
		p.mayWarn = true
		p.Syntax.Concat(p, texts, enclosed)
		return
	}
	p.glance.inConcat = true
	p.CheckedConcat(p, texts)
	p.glance.inConcat = false
}
