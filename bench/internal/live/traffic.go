package live

import (
	"fmt"

	"github.com/relrdf/relrdf/bench/internal/bibliography"
	"github.com/relrdf/relrdf/bench/internal/harness"
	"github.com/relrdf/relrdf/bench/internal/workload"
	"github.com/relrdf/relrdf/rdf"
)

const (
	prefix     = "PREFIX dblp: <" + bibliography.Vocabulary + "> "
	newcomer   = "https://dblp.org/pid/new/"
	maxClients = 8
)

// traffic is one kind of request. If it both writes and looks up, only the look-up is timed.
type traffic struct {
	name            string
	clients         int
	writes, looksUp bool
}

var traffics = []traffic{
	{"look-up", 1, false, true},
	{"look-up after a write", 1, true, true},
	{"writes from 1 client", 1, true, false},
	{fmt.Sprintf("writes from %d clients", maxClients), maxClients, true, false},
}

// request is an update, a query with the answer that it must get, or one and then the other.
type request struct {
	update, query string
	answer        []harness.Solution
}

// model is what each store must hold once it has had all the requests so far.
type model struct {
	papers  []bibliography.Paper
	turn    int
	written []harness.Solution
}

// next makes a request about another paper. A write gives the paper a new creator, whom the look-up must then find.
func (m *model) next(t traffic) (r request) {
	m.turn++
	paper := &m.papers[workload.Spread(m.turn, len(m.papers))]
	if t.writes {
		creator := fmt.Sprint(newcomer, m.turn)
		paper.Creators = append(paper.Creators, creator)
		m.written = append(m.written, harness.Solution{"paper": rdf.NewIRI(paper.IRI), "creator": rdf.NewIRI(creator)})
		r.update = fmt.Sprintf(prefix+"INSERT DATA { <%s> dblp:createdBy <%s> }", paper.IRI, creator)
	}
	if t.looksUp {
		r.query = fmt.Sprintf(prefix+"SELECT ?title ?pages ?stream ?creator { <%s> dblp:title ?title ; "+
			"dblp:pagination ?pages ; dblp:publishedInStream ?stream ; dblp:createdBy ?creator }", paper.IRI)
		for _, creator := range paper.Creators {
			r.answer = append(r.answer, harness.Solution{
				"title": rdf.NewString(paper.Title), "pages": rdf.NewString(paper.Pages),
				"stream": rdf.NewIRI(paper.Stream), "creator": rdf.NewIRI(creator),
			})
		}
	}
	return r
}

// allWrites asks for everything that has been written.
func (m *model) allWrites() request {
	const query = `SELECT ?paper ?creator { ?paper dblp:createdBy ?creator FILTER(STRSTARTS(STR(?creator), "%s")) }`
	return request{query: fmt.Sprintf(prefix+query, newcomer), answer: m.written}
}
