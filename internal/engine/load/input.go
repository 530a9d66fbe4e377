package load

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"maps"
	"sync/atomic"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/engine/export"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/rdf"
)

// Input yields RDF documents. It is [Documents] or a [View].
type Input interface {
	// check finds the faults that need no reading. It returns the input's size as stored, or -1 if that is not known.
	check(ctx context.Context) (size int64, err error)
	// read calls begin with the name of each document, and passes the document's quads to the sink that it returns. It
	// adds the stored bytes that it reads to counted.
	read(ctx context.Context, counted *atomic.Int64, begin func(name string) Sink) (Report, error)
}

// Sink takes the quads of one document, a batch at a time. It may change the batch, and must not keep it.
type Sink func([]rdf.Quad) error

// Report says what reading has found beside the quads.
type Report struct {
	// Skipped names the files of folders and archives that are not RDF.
	Skipped []string
	// Dropped counts the JSON-LD keys that no context maps.
	Dropped input.DroppedKeys

	// inputs has an entry for each file, archive, stream or view that held RDF.
	inputs []datamap.LoadInput
	// rejected counts the faulty statements that were left out.
	rejected   int64
	firstFault *rdf.SyntaxError
	prefixes   map[string]string
}

// add adds the report of a later input.
func (r *Report) add(later Report) {
	r.Skipped, r.inputs = append(r.Skipped, later.Skipped...), append(r.inputs, later.inputs...)
	r.rejected, r.firstFault = r.rejected+later.rejected, cmp.Or(r.firstFault, later.firstFault)
	if r.Dropped == nil {
		r.Dropped = input.DroppedKeys{}
	}
	r.Dropped.Add(later.Dropped)
	r.addPrefixes(later.prefixes)
}

// addPrefixes keeps the first namespace of each prefix.
func (r *Report) addPrefixes(later map[string]string) {
	if r.prefixes == nil {
		r.prefixes = map[string]string{}
	}
	for prefix, namespace := range later {
		if _, taken := r.prefixes[prefix]; !taken {
			r.prefixes[prefix] = namespace
		}
	}
}

// EachQuad visits the quads of some inputs, with the number of their document, which counts from 1. It returns the
// inputs' prefixes, where a later input overrides an earlier one. A quad's strings may point into a large buffer.
func EachQuad(ctx context.Context, inputs []Input, visit func(int, rdf.Quad) error) (map[string]string, error) {
	prefixes, documents := map[string]string{}, 0
	sink := func(batch []rdf.Quad) error {
		for _, q := range batch {
			if err := visit(documents, q); err != nil {
				return err
			}
		}
		return nil
	}
	for _, in := range inputs {
		report, err := in.read(ctx, new(atomic.Int64), func(string) Sink {
			documents++
			return sink
		})
		if err != nil {
			return nil, err
		}
		maps.Copy(prefixes, report.prefixes)
	}
	return prefixes, nil
}

// checksum is a SHA-256 hash that counts its bytes.
type checksum struct {
	hash.Hash
	size int64
}

func newChecksum() *checksum { return &checksum{Hash: sha256.New()} }

func (c *checksum) Write(p []byte) (int, error) {
	c.size += int64(len(p))
	return c.Hash.Write(p)
}

// record returns what the history keeps of the input whose bytes were summed.
func (c *checksum) record(name string) datamap.LoadInput {
	return datamap.LoadInput{Name: name, SHA256: hex.EncodeToString(c.Sum(nil)), Bytes: c.size}
}

// viewBatch is the number of quads that a view hands to a load at once.
const viewBatch = 1024

// View is an Input that yields one snapshot of a view as a single document. The history describes it as the view's
// export in N-Quads.
type View struct{ *engine.Handle }

// check compiles the view, and so reads its database's catalog before the load's new tables can stand in the way.
func (v View) check(ctx context.Context) (int64, error) {
	snapshot, err := v.ReadView(ctx)
	if err == nil {
		_ = snapshot.Close()
	}
	return -1, err
}

func (v View) read(ctx context.Context, _ *atomic.Int64, begin func(name string) Sink) (Report, error) {
	snapshot, err := v.ReadView(ctx)
	if err != nil {
		return Report{}, err
	}
	defer func() { _ = snapshot.Close() }()
	name, sum := "view "+v.Name(), newChecksum()
	sink, writer, batch := begin(name), export.NewWriter(sum, rdf.NQuads, nil), make([]rdf.Quad, 0, viewBatch)
	var refused error
	flush := func() error {
		refused, batch = sink(batch), batch[:0]
		return refused
	}
	err = export.Scope{}.Each(ctx, snapshot, func(q rdf.Quad) error {
		if err := writer.Write(q); err != nil {
			return err
		}
		if batch = append(batch, q); len(batch) < viewBatch {
			return nil
		}
		return flush()
	})
	if err != nil && refused == nil {
		return Report{}, snapshot.Cause(ctx, err)
	}
	if refused != nil || flush() != nil {
		return Report{}, refused
	}
	err = writer.Close()
	return Report{inputs: []datamap.LoadInput{sum.record(name)}, prefixes: snapshot.Prefixes()}, err
}
