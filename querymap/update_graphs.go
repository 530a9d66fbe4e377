package querymap

import (
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// require reports whether a graph exists. A missing graph is an error, unless the operation is SILENT.
func (u *updater) require(graph rdf.Term, silent bool) (bool, error) {
	exists, err := u.writer.HasGraph(u.ctx, graph)
	if err == nil && !exists && !silent {
		err = fault.Invalidf("the graph %s does not exist", graph)
	}
	return exists && err == nil, err
}

func (u *updater) ensureGraph(graph rdf.Term) error {
	if graph.IsZero() {
		return nil
	}
	return u.writer.CreateGraph(u.ctx, graph)
}

func (u *updater) create(op *sparql.Create) error {
	exists, err := u.writer.HasGraph(u.ctx, op.Graph)
	if err != nil {
		return err
	}
	if exists && !op.Silent {
		return fault.Invalidf("the graph %s already exists", op.Graph)
	}
	return u.ensureGraph(op.Graph)
}

func (u *updater) clear(op *sparql.Clear) error {
	one, named, all := u.writer.ClearGraph, u.writer.ClearNamed, u.writer.ClearAll
	if op.Drop {
		one, named, all = u.writer.DropGraph, u.writer.DropNamed, u.writer.DropAll
	}
	switch op.Scope {
	case sparql.NamedGraphs:
		return named(u.ctx)
	case sparql.AllGraphs:
		return all(u.ctx)
	}
	if exists, err := u.require(op.Graph, op.Silent); !exists {
		return err
	}
	return one(u.ctx, op.Graph)
}

func (u *updater) transfer(op *sparql.Transfer) error {
	if op.From == op.To {
		return nil
	}
	if exists, err := u.require(op.From, op.Silent); !exists {
		return err
	}
	snapshot, err := u.writer.Snapshot(u.ctx)
	if err != nil {
		return err
	}
	quads := u.newPending()
	defer quads.Close()
	err = snapshot.ExportGraph(u.ctx, op.From, func(quad rdf.Quad) error {
		quad.Graph = op.To
		return quads.add(quad)
	})
	if err == nil && op.Mode != sparql.Add {
		err = u.writer.ClearGraph(u.ctx, op.To)
	}
	if err == nil && op.Mode == sparql.Move {
		err = u.writer.DropGraph(u.ctx, op.From)
	}
	if err == nil {
		err = u.ensureGraph(op.To)
	}
	if err != nil {
		return err
	}
	return quads.drain(u.ctx, u.writer.Insert)
}
