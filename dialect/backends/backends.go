// Package backends lists the supported backends, and opens a database by its URL. It has the only parser of those URLs.
//
// A URL is the path of a SQLite file, a server's URL such as postgres://user@host/database, or a prefix and a path as
// in duckdb:rdf.duckdb. A server's password may be written as ${NAME}, and is then read from that environment
// variable. No error of this package shows a password.
package backends

import (
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/citus"
	"github.com/relrdf/relrdf/dialect/duckdb/duckdialect"
	"github.com/relrdf/relrdf/dialect/mysql"
	"github.com/relrdf/relrdf/dialect/postgres"
	"github.com/relrdf/relrdf/dialect/sqlite"
	"github.com/relrdf/relrdf/dialect/sqlserver"
)

// entry is one line of the list of backends.
type entry struct {
	name string
	// prefix is how the backend's URLs start. One that ends in "://" is for a server, and any other is followed by the
	// path of a file. Of those that share a prefix, the last opens the URL and finds out which one the server is.
	prefix string
	dialect.Backend
}

var list = []entry{
	{Default, "", sqlite.Backend{}},
	{"postgres", "postgres://", postgres.Backend{}},
	{"mysql", "mysql://", mysql.Backend{}},
	{"mariadb", "mysql://", mysql.Backend{MariaDB: true}},
	{"sqlserver", "sqlserver://", sqlserver.Backend{}},
	{"citus", "postgres://", citus.Backend{}},
	{"duckdb", "duckdb:", duckdialect.Backend{}},
}

// Default names the backend that is used when none is given. Its URL is just the path of a file.
const Default = "sqlite"

// canonical returns the name or the scheme under which the list has a backend.
func canonical(name string) string {
	if name = strings.ToLower(name); name == "postgresql" {
		return "postgres"
	}
	return name
}

// Names returns the names that ByName accepts.
func Names() (names []string) {
	for _, e := range list {
		names = append(names, e.name)
	}
	return names
}

// ScriptNames returns the names of the backends for which a SQL script can be written.
func ScriptNames() (names []string) {
	for _, e := range list {
		if !dialect.HoldsOnlyStores(e.Dialect()) {
			names = append(names, e.name)
		}
	}
	return names
}

// ByName returns the dialect of the named backend, which is connected to no database.
func ByName(name string) (dialect.Dialect, error) {
	if i := slices.Index(Names(), canonical(name)); i >= 0 {
		return list[i].Dialect(), nil
	}
	return nil, fmt.Errorf("the dialect %q is not supported; use %s", name, alternatives(Names()))
}

// alternatives joins several words as "a, b or c".
func alternatives(words []string) string {
	return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
}

// Classify is [dialect.Classify] for an error that may come from any backend.
func Classify(err error) error {
	if err == nil {
		return nil
	}
	dialects := make([]dialect.Dialect, len(list))
	for i, e := range list {
		dialects[i] = e.Dialect()
	}
	return dialect.Classify(err, dialects...)
}
