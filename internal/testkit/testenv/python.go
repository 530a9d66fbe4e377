package testenv

import "testing"

// Python returns the interpreter that RELRDF_TEST_PYTHON names, which has rdflib and SPARQLWrapper.
func Python(t testing.TB) string {
	t.Helper()
	return require(t, "RELRDF_TEST_PYTHON")
}
