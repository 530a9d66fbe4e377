//go:build duckdb

package main

import _ "github.com/relrdf/relrdf/dialect/duckdb" // makes duckdb: URLs work
