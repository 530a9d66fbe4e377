package engine

import (
	"cmp"
	"os"
	"os/user"
	"strconv"
	"sync"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// GraphNamed returns the term for the name of a graph, which must be an absolute IRI.
func GraphNamed(name string) (rdf.Term, error) {
	if err := iri.Check(name); err != nil {
		return rdf.Term{}, fault.Invalidf("bad graph name: %w", err)
	}
	return rdf.NewIRI(name), nil
}

// UserOrDefault returns the name under which a write is logged. By default that is the account that runs this process.
func UserOrDefault(name string) string { return cmp.Or(name, systemUser()) }

var systemUser = sync.OnceValue(func() string {
	if account, err := user.Current(); err == nil {
		return account.Username
	}
	return strconv.Itoa(os.Getuid())
})
