//go:build duckdb

package tests

import _ "github.com/relrdf/relrdf/dialect/duckdb" // makes duckdb: URLs work
