package relrdf

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/filetest"
	"github.com/relrdf/relrdf/rdf"
)

func TestSourcesDescribeTheStoredBytes(t *testing.T) {
	ignore := func(string) func([]rdf.Quad) error { return func([]rdf.Quad) error { return nil } }
	var text strings.Builder
	for i := range 4000 { // past any buffer, even when compressed
		fmt.Fprintf(&text, "<a:s> <a:p> <a:%x> .\n", sha256.Sum256([]byte{byte(i), byte(i >> 8)}))
	}
	for name, content := range map[string]string{
		"d.nt": text.String(), "d.zip": filetest.Zip(t, "d.nt", text.String()), "d.tgz": filetest.Gzip(t, filetest.Tar(t, "d.nt", text.String())),
	} {
		folder := filetest.Folder(t, name, content)
		path := filepath.Join(folder, name)
		want := []inputSource{{path, fmt.Sprintf("%x", sha256.Sum256([]byte(content))), int64(len(content))}}
		for _, input := range []Input{FromFile(path), FromFile(folder), FromReader(path, strings.NewReader(content), "")} {
			var counted atomic.Int64
			if report, err := input.read(t.Context(), &counted, ignore); err != nil || !slices.Equal(report.sources, want) || counted.Load() != want[0].size {
				t.Errorf("%s: got %+v after %d bytes, %v; want %+v", input.name, report.sources, counted.Load(), err, want)
			}
		}
	}
}
