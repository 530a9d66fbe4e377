// Package duckdriver is all that touches DuckDB's library, which only a build with
// the tag duckdb links.
//
// DuckDB's own driver opens the file and adds our functions. The connections are
// ours, since that driver reads a whole result into memory before its first row.
package duckdriver

// Cell is a value for a column of any type. Text uses Text. The other types use Int:
// a double by its bits, and a time in microseconds since 1970.
type Cell struct {
	Int  int64
	Text string
	Null bool
}
