package spool

import "github.com/relrdf/relrdf/rdf"

// RowOf returns a quad as a row.
func RowOf(q rdf.Quad) []rdf.Term { return []rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph} }

// QuadOf undoes RowOf.
func QuadOf(row []rdf.Term) rdf.Quad {
	return rdf.Quad{Subject: row[0], Predicate: row[1], Object: row[2], Graph: row[3]}
}
