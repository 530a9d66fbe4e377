//go:build !duckdb

package duckdriver

import (
	"database/sql"
	"errors"
)

// Built reports whether this program has DuckDB.
const Built = false

var errAbsent = errors.New("this build of relrdf has no DuckDB; in its source folder, build one with: go install -tags duckdb ./cmd/relrdf")

// Open says how to get a build that has DuckDB.
func Open(string, func()) (*sql.DB, error) { return nil, errAbsent }

// Append is never reached, since Open fails.
func Append(any, string, int, func(row, column int) Cell) error { return errAbsent }
