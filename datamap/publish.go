package datamap

import (
	"context"

	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema/physical"
)

// publisher prepares a commit. It stores the draft, and what is derived from it, for later transactions to read.
type publisher struct{ shared }

// saveLayout writes the changed parts of the physical schema to the layout table, under the given version.
func (p *publisher) saveLayout(ctx context.Context, version int64) error {
	parts, err := p.draft.ChangedParts()
	if err != nil {
		return err
	}
	table := physical.LayoutDefinition(p.queue.store.name)
	rows := make([]loaders.Row, len(parts))
	for i, part := range parts {
		rows[i] = loaders.Row{{Text: part.Name}, {Int: version}, {Text: part.Body}}
	}
	fresh := p.queue.created[table.Name]
	p.queue.add(func(ctx context.Context) error { return p.queue.loader.Replace(ctx, table, rows, fresh) })
	return p.queue.finish(ctx)
}

// addObjectCopies gives each table that has grown large enough a copy that is arranged by object. From then on, every
// write goes to both.
func (p *publisher) addObjectCopies(ctx context.Context) error {
	d := p.queue.tx.Dialect()
	for _, t := range p.draft.Tables {
		if !p.draft.WantsObjectCopy(t) {
			continue
		}
		names, err := p.queue.takenNames(ctx)
		if err != nil {
			return err
		}
		t = p.draft.AddObjectCopy(t, names)
		p.queue.createTable(t.DefinitionAs(t.ObjectCopy), t.CopyIndexes)
		p.queue.execute("INSERT INTO " + d.Quote(t.ObjectCopy) + " SELECT * FROM " + d.Quote(t.Name))
		p.queue.buildIndexes(t.ObjectCopy, anyIndex)
		p.queue.refreshStatistics(d.Analyze(t.ObjectCopy))
	}
	return p.queue.finish(ctx)
}
