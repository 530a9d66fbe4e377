//go:build !duckdb

package testenv

const hasDuckDB = false
