package feed

import (
	"context"
	"io"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/rdf"
)

const bufferedBytes = 32 << 10

// printer spells commits as patches. It prints nothing for a commit of which it is given no change.
type printer struct {
	to     io.Writer
	buffer []byte
	// bytes counts what has been written.
	bytes int64
	// previous is the position of the reader. First is set while that is the position of an empty store.
	previous id
	first    bool

	// commit is the one whose changes come now, and stage says how much of it has been printed.
	commit    id
	committed time.Time
	stage     stage
}

type stage uint8

const (
	unprinted stage = iota
	inHeaders
	inTransaction
)

func (p *printer) header(key string, value rdf.Term) {
	p.buffer = rdf.PatchRow{Operation: rdf.PatchHeader, Name: key, Value: value}.Append(p.buffer)
}

// reach prints what must come before a row of some stage.
func (p *printer) reach(wanted stage) {
	if p.stage == unprinted {
		if p.header(idHeader, p.commit.term()); !p.first {
			p.header(previousHeader, p.previous.term())
		}
		p.header(positionHeader, rdf.NewString(strconv.FormatInt(p.commit.position, 10)))
		if !p.committed.IsZero() {
			p.header(timeHeader, rdf.NewString(p.committed.UTC().Format(time.RFC3339Nano)))
		}
	}
	if p.stage != inTransaction && wanted == inTransaction {
		p.buffer = rdf.PatchRow{Operation: rdf.PatchBegin}.Append(p.buffer)
	}
	p.stage = max(p.stage, wanted)
}

// next ends the commit so far, and starts another.
func (p *printer) next(commit id, committed time.Time) {
	if p.stage != unprinted {
		p.reach(inTransaction)
		p.buffer = rdf.PatchRow{Operation: rdf.PatchCommit}.Append(p.buffer)
		p.previous, p.first = p.commit, false
	}
	p.commit, p.committed, p.stage = commit, committed, unprinted
}

// finish ends the commit so far, and writes all.
func (p *printer) finish() error {
	p.next(id{}, time.Time{})
	return p.write(1)
}

// write empties the buffer if it has at least so many bytes.
func (p *printer) write(least int) error {
	if len(p.buffer) < least {
		return nil
	}
	_, err := p.to.Write(p.buffer)
	p.bytes, p.buffer = p.bytes+int64(len(p.buffer)), p.buffer[:0]
	return err
}

var (
	graphHeaders = map[datamap.ChangeKind]string{
		datamap.GraphCreated: createdHeader, datamap.GraphDropped: droppedHeader,
	}
	operations = [...]rdf.PatchOperation{
		datamap.PrefixSet: rdf.PatchAddPrefix, datamap.PrefixRemoved: rdf.PatchDeletePrefix,
		datamap.QuadAdded: rdf.PatchAdd, datamap.QuadRemoved: rdf.PatchDelete,
	}
)

func (p *printer) change(c datamap.Change) error {
	if key, isHeader := graphHeaders[c.Kind]; isHeader {
		p.reach(inHeaders)
		p.header(key, c.Quad.Graph)
	} else {
		p.reach(inTransaction)
		row := rdf.PatchRow{Operation: operations[c.Kind], Quad: c.Quad}
		row.Name, row.Value = c.Quad.Subject.Value, c.Quad.Object // These count only for a prefix.
		p.buffer = row.Append(p.buffer)
	}
	return p.write(bufferedBytes)
}

// advance brings the reader to a position with an empty transaction, unless it is there. Otherwise the position of a
// reader whose own graphs do not change would expire.
func (p *printer) advance(to id) error {
	if to != p.previous {
		p.next(to, time.Time{})
		p.reach(inHeaders)
	}
	return p.finish()
}

// state prints all of a snapshot, as one transaction that replaces whatever the reader has.
func (p *printer) state(ctx context.Context, snapshot *datamap.Snapshot, at id) error {
	p.next(at, time.Time{})
	p.first = true
	p.reach(inHeaders)
	p.header(resetHeader, rdf.NewString("true"))
	err := snapshot.Graphs(ctx, func(graph rdf.Term) error {
		return p.change(datamap.Change{Kind: datamap.GraphCreated, Quad: rdf.Quad{Graph: graph}})
	})
	prefixes := snapshot.Prefixes()
	for _, name := range slices.Sorted(maps.Keys(prefixes)) {
		if err == nil {
			err = p.change(datamap.PrefixChange(datamap.PrefixSet, name, prefixes[name]))
		}
	}
	if err == nil {
		err = snapshot.Export(ctx, func(q rdf.Quad) error {
			return p.change(datamap.Change{Kind: datamap.QuadAdded, Quad: q})
		})
	}
	if err != nil {
		return err
	}
	return p.finish()
}
