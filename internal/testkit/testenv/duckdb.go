//go:build duckdb

package testenv

const hasDuckDB = true
