package eval

import (
	"crypto/rand"
	"encoding/hex"
	"time"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
)

// Env is the state of one run of a query. The zero value is ready for use. Only
// BNODE with an argument changes it; a run that has such a call must keep its
// Env to one goroutine.
type Env struct {
	// Now is the value of NOW().
	Now time.Time
	// Memory, if set, limits the memory that a function may use.
	Memory *quota.Account

	blanks map[string]rdf.Term
}

// NextSolution must be called between solutions. Within one solution, BNODE returns the same node for the same
// string.
func (e *Env) NextSolution() { clear(e.blanks) }

func (e *Env) requireMemory(bytes int) {
	if e.Memory != nil && int64(bytes) > e.Memory.Limit() {
		abort(e.Memory.Exceeded())
	}
}

func (e *Env) now() rdf.Term {
	return rdf.NewLiteral(e.Now.UTC().Format(time.RFC3339Nano), rdf.XSDDateTime)
}

func (e *Env) blankFor(name rdf.Term) rdf.Term {
	if !isString(name) {
		return rdf.Term{}
	}
	node, ok := e.blanks[name.Value]
	if !ok {
		if e.blanks == nil {
			e.blanks = map[string]rdf.Term{}
		}
		node = FreshBlank()
		e.blanks[name.Value] = node
	}
	return node
}

// FreshBlank returns a blank node that no store holds: its label has 128
// random bits.
func FreshBlank() rdf.Term {
	var id [16]byte
	_, _ = rand.Read(id[:]) // documented never to fail
	return rdf.NewBlank("r" + hex.EncodeToString(id[:]))
}
