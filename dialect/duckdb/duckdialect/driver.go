package duckdialect

import (
	"database/sql"
	"errors"
)

// Driver opens or creates a DuckDB file. It calls committing before each write
// to the file's log. Its connections implement [Appender].
type Driver func(path string, committing func()) (*sql.DB, error)

var driver Driver

// Register is called by package duckdb when a program that imports it starts.
func Register(d Driver) { driver = d }

var errNoDriver = errors.New("this build of relrdf has no DuckDB; in its source folder, build one with: " +
	"go install -tags duckdb ./cmd/relrdf; a Go program that embeds relrdf needs: " +
	`import _ "github.com/relrdf/relrdf/dialect/duckdb"`)

// Appender is a driver's connection that can add rows to a table without SQL, in its
// open transaction.
type Appender interface {
	Append(table string, rows int, cell func(row, column int) Cell) error
}

// Cell is a value for an [Appender]. A text column uses Text. The other types use
// Int: a double by its bits, and a time in microseconds since 1970.
type Cell struct {
	Int  int64
	Text string
	Null bool
}

// Linked reports whether the program imports package duckdb.
func (Backend) Linked() bool { return driver != nil }
