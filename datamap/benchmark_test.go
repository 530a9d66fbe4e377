package datamap

import (
	"errors"
	"io"
	"os"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// BenchmarkLoad loads the N-Triples file that RELRDF_BENCH_FILE names.
func BenchmarkLoad(b *testing.B) {
	path := os.Getenv("RELRDF_BENCH_FILE")
	if path == "" {
		b.Skip("RELRDF_BENCH_FILE is not set")
	}
	for _, backend := range testenv.Backends() {
		for _, preset := range schema.PresetNames() {
			b.Run(backend.Name+"/"+preset, func(b *testing.B) {
				for b.Loop() {
					url := backend.NewURL(b)
					_, w, err := Create(b.Context(), openDB(b, url), "default", must(schema.Preset(preset)))
					check(b, err)
					loadFile(b, w, path)
					check(b, w.Commit(b.Context()))
					if info, err := os.Stat(url); err == nil {
						b.ReportMetric(float64(info.Size())/1e6, "MB")
					}
				}
			})
		}
	}
}

func loadFile(t testing.TB, w *Writer, path string) {
	file := must(os.Open(path))
	defer func() { _ = file.Close() }()
	reader := rdf.NewReader(file, rdf.NTriples, rdf.ReaderOptions{})
	defer func() { _ = reader.Close() }()
	add := w.Load(t.Context())
	var quads []rdf.Quad
	for {
		var err error
		if quads, err = reader.ReadBatch(quads); errors.Is(err, io.EOF) {
			return
		}
		check(t, err)
		check(t, add(quads))
	}
}

// BenchmarkSmallTransactions measures what surrounds a point query or a small update.
func BenchmarkSmallTransactions(b *testing.B) {
	for _, backend := range testenv.Backends() {
		b.Run(backend.Name, func(b *testing.B) {
			ctx := b.Context()
			s := createStore(b, openDB(b, backend.NewURL(b)), "default", preset("vertical", 1000))
			quads := series(100_000, "p", number)
			insert(b, s, quads)
			b.Run("read", func(b *testing.B) {
				for b.Loop() {
					snapshot := must(s.Read(ctx))
					snapshot.Schema().Alpha(withPredicate("p"))
					must(snapshot.Lookup(ctx, []rdf.Term{quads[7].Subject}))
					check(b, snapshot.Close())
				}
			})
			b.Run("write", func(b *testing.B) {
				for b.Loop() {
					write(b, s, func(w *Writer) error {
						return errors.Join(w.Delete(ctx, quads[7:8]),
							w.Insert(ctx, quads[7:8]))
					})
				}
			})
		})
	}
}
