// Package sqlshard cuts a query into statements that Citus can run on sharded tables.
//
// A join proceeds in stages. Each stage joins the rows so far, which Citus sends to every worker, with tables that are
// colocated on one key. Whatever depends on an outer row (an outer join, EXISTS or a lateral subquery) is computed from
// a numbered copy of those rows, and is then joined back by the numbers. A recursive query fills a temporary table, one
// round at a time.
package sqlshard

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
)

// maxColumns is under PostgreSQL's limit for a table.
const maxColumns = 1590

// Action is what a statement does with its rows.
type Action uint8

// The actions. The table of a walk has the further column RoundColumn.
const (
	// Return sends the rows to the client.
	Return Action = iota
	// Keep puts the rows in a new temporary table.
	Keep
	// StartWalk puts the distinct rows in a new temporary table, as round 0.
	StartWalk
	// ContinueWalk adds the rows that are new as the next round. It is repeated until there are none.
	ContinueWalk
)

// RoundColumn holds the round in which a walk found a row.
const RoundColumn = "round"

// Statement is one step of a query.
type Statement struct {
	Action Action
	// With has the subqueries that Query reads by name, each after those that it reads.
	With []Named
	Named
}

// Named is a query and the name of its rows.
type Named struct {
	Name  string
	Query sql.Query
}

// Temporary spells the name of a temporary table.
func Temporary(name string) string { return "pg_temp.rdf_" + name }

// part is a statement, or while isSubquery is set, a subquery of one.
type part struct {
	Statement
	isSubquery bool
}

type planner struct {
	placement func(table string) sql.Placement
	// parts are in the order in which they can be computed.
	parts []*part
	// walks has the recursive queries whose steps are being planned.
	walks map[string]walk
	names int
	// anySharded is set once a replicated table is read.
	anySharded string
	err        error
}

// Plan returns the statements for a query, of which the last gives its rows. An
// error names what cannot be done.
func Plan(q sql.Query, placement func(table string) sql.Placement) ([]Statement, error) {
	p := &planner{walks: map[string]walk{}}
	p.placement = func(table string) sql.Placement {
		found := placement(table)
		p.anySharded = cmp.Or(p.anySharded, found.Sharded)
		return found
	}
	p.addStatement(Return, "", p.query(q, nil))
	for _, part := range p.parts {
		if columns := len(part.Query.Columns()); columns > maxColumns {
			p.refuse("a join that carries %d columns", columns)
		}
	}
	if p.err != nil {
		return nil, p.err
	}
	return p.statements(), nil
}

func (p *planner) refuse(format string, args ...any) { p.err = fmt.Errorf(format, args...) }

func (p *planner) newName(prefix string) string {
	p.names++
	return prefix + strconv.Itoa(p.names)
}

func (p *planner) addStatement(action Action, name string, q sql.Query) {
	p.parts = append(p.parts, &part{Statement: Statement{Action: action, Named: Named{name, q}}})
}

// addSubquery has a query computed once, and returns its name.
func (p *planner) addSubquery(q sql.Query) string {
	name := p.newName("g")
	p.parts = append(p.parts, &part{Statement: Statement{Named: Named{name, q}}, isSubquery: true})
	return name
}

// statements gives each subquery to the statement that reads it. One that several
// read is kept in a table, since its rows might else be numbered in two ways.
func (p *planner) statements() []Statement {
	readers := map[string][]*part{}
	var statements []*part
	for _, part := range slices.Backward(p.parts) {
		owner := part
		switch own := readers[part.Name]; {
		case !part.isSubquery:
			statements = append(statements, part)
		case len(own) == 0:
			continue
		case len(own) == 1:
			owner = own[0]
			owner.With = append(owner.With, part.Named)
		default:
			part.Action, statements = Keep, append(statements, part)
			for _, reader := range own {
				reader.With = append(reader.With, Named{part.Name, readTemporary(part.Name, part.Query.Columns())})
			}
		}
		_, tables := sql.References(&sql.Subquery{Query: part.Query})
		for name := range tables {
			if !slices.Contains(readers[name], owner) {
				readers[name] = append(readers[name], owner)
			}
		}
	}
	var inOrder []Statement
	for _, part := range slices.Backward(statements) {
		slices.Reverse(part.With)
		// Citus would send a statement on replicated tables alone to some node, which
		// has no temporary table of ours. It is enough to name a sharded one.
		if p.anySharded != "" && len(statements) > 1 {
			unread := &sql.Select{From: []sql.From{{Table: p.anySharded, Alias: "unread"}}}
			part.With = append(part.With, Named{"unread", unread})
		}
		inOrder = append(inOrder, part.Statement)
	}
	return inOrder
}

func readTemporary(name string, columns []sql.Item) *sql.Select {
	s := &sql.Select{From: []sql.From{{Relation: &sql.Relation{SQL: Temporary(name)}, Alias: name}}}
	for _, column := range columns {
		s.Items = append(s.Items, sql.Item{Name: column.Name, Expr: sql.Column{Table: name, Name: column.Name}})
	}
	return s
}
