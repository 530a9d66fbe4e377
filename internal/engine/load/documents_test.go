package load

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/testkit/filetest"
	"github.com/relrdf/relrdf/rdf"
)

func TestReportDescribesTheStoredBytes(t *testing.T) {
	ignore := func(string) Sink { return func([]rdf.Quad) error { return nil } }
	var lines strings.Builder
	for i := range 4000 { // past any buffer, even when compressed
		fmt.Fprintf(&lines, "<a:s> <a:p> <a:%x> .\n", sha256.Sum256([]byte{byte(i), byte(i >> 8)}))
	}
	text := lines.String()
	for name, content := range map[string]string{
		"d.nt": text, "d.zip": filetest.Zip(t, "d.nt", text), "d.tgz": filetest.Gzip(t, filetest.Tar(t, "d.nt", text)),
	} {
		folder := filetest.Folder(t, name, content)
		path := filepath.Join(folder, name)
		digest := fmt.Sprintf("%x", sha256.Sum256([]byte(content)))
		want := []datamap.LoadInput{{Name: path, SHA256: digest, Bytes: int64(len(content))}}
		for _, in := range []Documents{
			{Name: path, IsPath: true}, {Name: folder, IsPath: true}, {Name: path, Stream: strings.NewReader(content)},
		} {
			var counted atomic.Int64
			report, err := in.read(t.Context(), &counted, ignore)
			if err != nil || !slices.Equal(report.inputs, want) || counted.Load() != want[0].Bytes {
				t.Errorf("%s: got %+v after %d bytes, %v; want %+v", in.Name, report.inputs, counted.Load(), err, want)
			}
		}
	}
}
