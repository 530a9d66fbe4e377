package sparql

import "github.com/relrdf/relrdf/rdf"

// Form is the kind of answer that a query asks for.
type Form string

// These are the query forms.
const (
	Select    Form = "SELECT"
	Ask       Form = "ASK"
	Construct Form = "CONSTRUCT"
	Describe  Form = "DESCRIBE"
)

// Dataset lists the graphs of the FROM and FROM NAMED clauses, or of USING and USING NAMED.
type Dataset struct {
	Default, Named []rdf.Term
}

// Query is a parsed query.
type Query struct {
	Form Form
	// Pattern is the whole algebra, including the solution modifiers. The parser adds a Project only for a
	// SELECT.
	Pattern Pattern
	// Vars lists the result columns of a SELECT, in order.
	Vars []Var
	// Template is the template of a CONSTRUCT. Its blank nodes are not turned into variables.
	Template []TriplePattern
	// Resources lists what a DESCRIBE names, with * expanded to variables.
	Resources []Node
	// Dataset is nil where the query has no FROM clause.
	Dataset  *Dataset
	Prefixes map[string]string
}

// Update is a parsed update request.
type Update struct {
	Operations []Operation
}

// Operation is one operation of an update request.
type Operation interface{ operation() }

// QuadPattern is a triple pattern in a graph. A zero Graph is the default one.
type QuadPattern struct {
	TriplePattern
	Graph Node
}

// Scope is the set of graphs that CLEAR or DROP acts on.
type Scope uint8

// These are the scopes.
const (
	OneGraph Scope = iota
	DefaultGraph
	NamedGraphs
	AllGraphs
)

// TransferMode says whether a Transfer is an ADD, a COPY or a MOVE.
type TransferMode string

// These are the transfer modes.
const (
	Add  TransferMode = "ADD"
	Copy TransferMode = "COPY"
	Move TransferMode = "MOVE"
)

// In these operations a zero term in a graph's place is the default graph.
type (
	// InsertData adds quads. Its blank nodes still have their labels from the request.
	InsertData struct{ Quads []rdf.Quad }

	// DeleteData removes quads.
	DeleteData struct{ Quads []rdf.Quad }

	// Modify is DELETE/INSERT and DELETE WHERE. With is already applied to the
	// templates; it is the default graph of Where unless Using is set.
	Modify struct {
		Delete, Insert []QuadPattern
		With           rdf.Term
		Using          *Dataset
		Where          Pattern
	}

	// Load reads a document into a graph.
	Load struct {
		Document, Into rdf.Term
		Silent         bool
	}

	// Clear is CLEAR, or DROP if Drop is set. Graph is used only if Scope is OneGraph.
	Clear struct {
		Scope        Scope
		Graph        rdf.Term
		Drop, Silent bool
	}

	// Create makes an empty graph.
	Create struct {
		Graph  rdf.Term
		Silent bool
	}

	// Transfer is ADD, COPY or MOVE.
	Transfer struct {
		Mode     TransferMode
		From, To rdf.Term
		Silent   bool
	}
)

func (*InsertData) operation() {}
func (*DeleteData) operation() {}
func (*Modify) operation()     {}
func (*Load) operation()       {}
func (*Clear) operation()      {}
func (*Create) operation()     {}
func (*Transfer) operation()   {}
