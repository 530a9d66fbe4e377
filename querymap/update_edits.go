package querymap

import (
	"slices"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Edits returns what Apply would do, if that is known without a query. Otherwise it returns nil.
func (u *Update) Edits() (edits []datamap.Edit) {
	inDefaultGraph := func(q rdf.Quad) bool { return q.Graph.IsZero() }
	for _, operation := range u.operations {
		switch op := operation.(type) {
		case *sparql.InsertData:
			edits = append(edits, insertion(op))
		case *sparql.DeleteData:
			if u.settings.dataset(nil).Union && slices.ContainsFunc(op.Quads, inDefaultGraph) {
				return nil // The copies in named graphs have to be found.
			}
			edits = append(edits, datamap.Edit{Quads: op.Quads, Delete: true})
		default:
			return nil
		}
	}
	return edits
}

func insertion(op *sparql.InsertData) datamap.Edit {
	return datamap.Edit{Quads: op.Quads, NewBlanks: true}
}

// ReachesOut reports whether the update has a LOAD or a SERVICE. Others may see what those do, so it must not be
// applied a second time, even after a rollback.
func (u *Update) ReachesOut() bool {
	return slices.ContainsFunc(u.operations, func(operation sparql.Operation) bool {
		_, loads := operation.(*sparql.Load)
		modify, ok := operation.(*sparql.Modify)
		return loads || ok && callsService(modify.Where)
	})
}

func callsService(pattern sparql.Pattern) (found bool) {
	sparql.WalkPattern(pattern, func(p sparql.Pattern) bool {
		_, remote := p.(*sparql.Service)
		found = found || remote
		return !found
	})
	return found
}
