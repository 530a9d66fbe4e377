package dialect_test

import _ "github.com/relrdf/relrdf/dialect/duckdb" // makes duckdb: URLs work
