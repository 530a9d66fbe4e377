// Package duckdb links DuckDB into a program, which can then keep stores in DuckDB
// files. Import it for that effect alone:
//
//	import _ "github.com/relrdf/relrdf/dialect/duckdb"
//
// No other package of the library imports it, so a program that does without it
// never downloads DuckDB.
//
// DuckDB's own driver opens the file and adds our functions. The connections are
// ours, since that driver reads a whole result into memory before its first row.
package duckdb
