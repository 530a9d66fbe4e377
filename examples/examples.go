// Package examples holds the files of the sample store: the planets and their moons.
package examples

import "embed"

// Planets has planets.ttl, planets.schema.yaml, and the queries of that data, *.rq.
//
//go:embed planets.ttl planets.schema.yaml *.rq
var Planets embed.FS
