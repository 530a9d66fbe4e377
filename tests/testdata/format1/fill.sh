#!/bin/sh
# Fills the database of RELRDF_DB with the release whose program is $1. The further arguments go to "store create".
set -eu
relrdf=$1
shift
ex=http://example.org
$relrdf store create --schema small.schema.yaml --track-sources "$@"
$relrdf load data.trig
$relrdf update "CREATE GRAPH <$ex/empty>"
$relrdf ontology attach ontology.ttl
$relrdf virtual-graph create $ex/known "CONSTRUCT { ?b <$ex/knownBy> ?a } { ?a <$ex/knows> ?b }"
echo 'only for this test' | $relrdf user create reader --password-stdin
$relrdf user grant reader read

# This store has a name that is hashed, and has been relaid out and compacted.
$relrdf store create Second.Store --union-default-graph --entailment rdfs "$@"
$relrdf load --store Second.Store data.trig
$relrdf update --store Second.Store "INSERT DATA { <$ex/gone> <$ex/age> 1 } ; DELETE WHERE { <$ex/gone> ?p ?o }"
$relrdf store relayout Second.Store --schema small.schema.yaml
$relrdf store compact Second.Store
$relrdf store publish Second.Store
$relrdf query --store Second.Store "ASK { ?recorded <$ex/age> 36 }"

$relrdf token create reader --label kept >/dev/null
sqlite3 /tmp/pets.db 'CREATE TABLE IF NOT EXISTS pet (id INTEGER PRIMARY KEY, name VARCHAR(20), age INTEGER)'
$relrdf view create pets --source /tmp/pets.db --base http://e/
