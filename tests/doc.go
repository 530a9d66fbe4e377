// Package tests holds the tests that cross packages. They use relrdf through its public API, on every backend and
// layout: the W3C suites, generated cases, views, deployments, and databases that earlier releases wrote.
package tests
