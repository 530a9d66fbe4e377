// Package music describes a PostgreSQL database that resembles Chinook, and queries on its Direct Mapping.
package music

import (
	"embed"
	"fmt"
	"strconv"
	"strings"
)

// Base is the base IRI that the queries expect of the mapping.
const Base = "http://example.com/music/"

// Tables names the tables that Script makes.
var Tables = []string{
	"album", "artist", "customer", "employee", "genre", "invoice", "invoice_line", "media_type", "playlist",
	"playlist_track", "track",
}

//go:embed tables.sql
var script string

//go:embed queries
var queryFiles embed.FS

// Script makes and fills the tables, with about 50 rows for each album.
func Script(albums int) string { return strings.ReplaceAll(script, "{n}", strconv.Itoa(albums)) }

// Query is a SELECT query. SQL gives the same data, with keys for IRIs. It is
// empty for the queries that have a variable predicate.
type Query struct{ Name, SPARQL, SQL string }

// Queries returns the queries, first those that have SQL.
func Queries() (queries []Query) {
	prologue := "BASE <" + Base + "> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n"
	for _, table := range Tables {
		prologue += fmt.Sprintf("PREFIX %s: <%[1]s#>\n", table)
	}
	files, _ := queryFiles.ReadDir("queries") // embedded files cannot fail
	for _, file := range files {
		if name, found := strings.CutSuffix(file.Name(), ".rq"); found {
			sparql, _ := queryFiles.ReadFile("queries/" + name + ".rq")
			sql, _ := queryFiles.ReadFile("queries/" + name + ".sql")
			queries = append(queries, Query{name, prologue + string(sparql), string(sql)})
		}
	}
	return queries
}
