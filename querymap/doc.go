// Package querymap answers SPARQL queries and updates by translating them to SQL.
//
// It works on a store, whose tables relrdf creates and fills, and on a view, which presents someone else's tables
// as RDF and is read-only. [Cache.Prepare] translates a query, and [Query.Rows] or [Query.Triples] runs it.
// [ParseUpdate] and [Update.Apply] do the same for an update, whose WHERE clause runs as a query.
//
// The translation must be exact: it must give the answers that SPARQL defines, although SQL has other rules for
// comparing, sorting and errors. Most queries become one SQL statement. Whatever a database cannot compute exactly
// is computed in Go.
//
// # Stages
//
// A query passes through these stages. The packages plan, rules, lower and execute are internal to this one.
//
//	query text
//	    |  sparql    parses the text
//	    v
//	algebra
//	    |  plan      replaces each triple pattern by reads of tables
//	    v
//	plan
//	    |  rules     removes and merges reads, and simplifies operators
//	    v
//	smaller plan
//	    |  lower     builds the statement, in the join order that cost chooses
//	    v
//	SQL tree
//	    |  sqlprint  prints the tree in the database's dialect
//	    v
//	SQL text
//	    |  execute   runs the statement and turns its rows into RDF terms
//	    v
//	solutions
//
// Four more internal packages serve the stages. Package cost estimates rows and orders joins, sqlexpr translates
// expressions and aggregates, sqlterm represents RDF terms as SQL expressions, and plancache keeps finished plans.
// The stages learn what the tables hold from sources, which are defined below, and what the database can compute
// from its dialect.
//
// # Vocabulary
//
// These words come from RDF and SPARQL:
//
//   - A term is an IRI, a blank node or a literal. A quad is a triple of terms and the graph that it is in.
//   - A solution is one row of a result. It binds variables to terms, and may leave some unbound.
//   - The algebra is the tree of operators, such as join, filter and union, that the standard makes of a query.
//
// These are our own:
//
//   - The dictionary is a store's table of terms. It gives each an integer id, which other tables hold in place
//     of the term. A native column holds an ordinary SQL value instead, such as a number. A view has no dictionary.
//   - A source ([source.Source]) describes the quads that one table holds. It has four term maps, which say how a
//     row gives the graph, the subject, the predicate and the object: as a constant, an id or a native value, say.
//   - A [source.Set] describes a whole store or view. Its function Alpha returns the sources that may
//     hold matches for a triple pattern.
//   - A profile summarises the terms that a term map can give: their kinds and datatypes, the digits of the
//     numbers, and the length of the text. It may allow for terms that are not there, but it never misses one, so
//     it can prove that a plain SQL operator is exact.
//   - A read is one use of a source in a plan. A triple pattern becomes the union of its reads.
//   - The residual is the part of a plan that runs in Go, on the rows that the SQL statements return.
//   - A [Snapshot] is one state of a store or view. A query is planned and run on the same snapshot.
//
// # An example
//
// The files examples/planets.ttl and examples/planets.schema.yaml make a store with a table orbits(s, o) and a table
// Body(s, label, radius, period). The columns s and o hold dictionary ids, and the others are native. This query asks
// for Jupiter's large moons:
//
//	PREFIX : <http://example.org/space/>
//	SELECT ?moon ?days {
//	  ?moon :orbits :Jupiter ; :radius ?r
//	  OPTIONAL { ?moon :period ?days }
//	  FILTER(?r > 2000)
//	}
//
// Alpha finds one source for each triple pattern, so the first plan has three reads. In outline, it is:
//
//	Project ?moon ?days
//	  Filter ?r > 2000
//	    Optional
//	      Join
//	        Scan ?moon :orbits :Jupiter    reads orbits
//	        Scan ?moon :radius ?r          reads Body
//	      Scan ?moon :period ?days         reads Body
//
// Body has one row for each subject, so both reads of it find the same row. The rule optional-column therefore
// removes the outer join, and takes ?days from a column that may be NULL.
//
// Lowering starts the join from orbits, because the constant :Jupiter leaves few of its rows. The profile of radius
// proves that the column holds only integers, so the filter becomes a plain comparison. The join compares ids, and
// the text of ?moon is fetched from the dictionary only for the result. On SQLite, with the names shortened:
//
//	SELECT (SELECT d.lex FROM terms d WHERE d.id = t1.s) AS c0, t2.period AS c1
//	FROM orbits t1
//	CROSS JOIN Body t2 ON t2.s = t1.s AND t2.radius IS NOT NULL
//	WHERE t1.o = +?1 AND t2.radius > +?2
//
// CROSS JOIN makes SQLite keep our join order. The parameters are the id of :Jupiter and the number 2000. Execution
// turns c0 into an IRI and c1 into an xsd:decimal, or leaves ?days unbound if c1 is NULL. The command "relrdf explain"
// prints the final plan, the rules that changed it and the SQL for any query.
//
// # When SQL would not be exact
//
// Suppose that a filter uses a regular expression that the database cannot match as SPARQL does. SQLite and DuckDB
// run in our process, so there the statement calls back into Go for that expression. On other databases the
// translator refuses the filter, which means that it discards the SQL for it. The filter's input still runs as SQL,
// and the filter becomes part of the residual. A refusal of this kind costs time, and is not an error.
//
// # Cached plans
//
// A [Cache] finds a plan by the query's text, or else by its skeleton. The skeleton is the query with parameters in
// place of constants such as :Jupiter and 2000 above. They become parameters of the statement, so the same query about
// :Saturn can use the same plan. A plan outlives every write that changes nothing that it relies on.
//
// The file docs/architecture.md lists the rules, and describes joins, entailment and sharding.
package querymap
