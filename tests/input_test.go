package tests

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/testkit/filetest"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

// fileFixture is on SQLite alone: what a file holds does not depend on the backend.
func fileFixture(t *testing.T) fixture { return newFixture(t, filepath.Join(t.TempDir(), "files.db")) }

const xmlBody = `<rdf:RDF xmlns:rdf="` + rdf.RDFNamespace + `" xmlns="http://e/">
<rdf:Description rdf:about="http://e/s"><p>é😀</p><p rdf:nodeID="b"/></rdf:Description>
</rdf:RDF>
`

var cleanFiles = map[rdf.Format]string{
	rdf.NTriples: "# A dump.\n<http://e/s> <http://e/p> \"é😀\" .\n<http://e/s> <http://e/p> _:b .\n",
	rdf.NQuads:   "<http://e/s> <http://e/p> \"é😀\" .\n<http://e/s> <http://e/p> _:b <http://e/g> .\n",
	rdf.Turtle:   "@prefix : <http://e/> .\n:s :p \"é😀\", [] .\n",
	rdf.TriG:     "PREFIX : <http://e/>\n:g { :s :p \"é😀\", [] }\n",
	rdf.RDFXML:   "<?xml version=\"1.0\"?>\n" + xmlBody,
	rdf.JSONLD:   "{\n\"@id\": \"http://e/s\",\n\"http://e/p\": [\"é😀\", {}]\n}\n",
}

// gives loads an input into a new store, and compares that with a clean text.
func (f fixture) gives(input relrdf.Input, want []rdf.Quad) relrdf.LoadSummary {
	f.t.Helper()
	summary := f.load("s", relrdf.LoadOptions{}, input)
	f.holds("s", want)
	f.check(f.DropStore(f.t.Context(), "s"))
	return summary
}

func TestEachFormOfAFileGivesTheSameStore(t *testing.T) {
	for format, text := range cleanFiles {
		t.Run(format.String(), func(t *testing.T) {
			f, want := fileFixture(t), rdftest.Parse(t, format, text)
			files := filetest.Variants(t, "d."+format.String(), text)
			for _, name := range []string{"d", "d.txt", "D." + strings.ToUpper(format.String()), "d.nt", "d.nq",
				"d.ttl", "d.trig", "d.owl", "d.json"} {
				files[name] = text
			}
			for name, content := range files {
				t.Log(name)
				f.gives(relrdf.FromFile(tempFile(t, name, content)), want)
				f.gives(relrdf.FromReader("stream", strings.NewReader(content), ""), want)
			}
		})
	}
}

func TestBzip2AndXMLDeclarations(t *testing.T) {
	f := fileFixture(t)
	summary := f.gives(relrdf.FromFile(tempFile(t, "d.nt.bz2", filetest.Bzip2+filetest.Bzip2)),
		rdftest.Parse(t, rdf.NTriples, filetest.Bzip2Text))
	if summary.Read != 2 {
		t.Errorf("two streams gave %+v", summary)
	}
	latin := `<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE rdf:RDF [<!ENTITY e "http://e/">]>` +
		strings.NewReplacer("é😀", "\xE9&#x1F600;", "http://e/", "&e;").Replace(xmlBody)
	f.gives(relrdf.FromFile(tempFile(t, "latin.gz", filetest.Gzip(t, latin))), rdftest.Parse(t, rdf.RDFXML, xmlBody))
}

func TestEachMemberIsItsOwnDocument(t *testing.T) {
	const text = "<> <http://e/p> _:b ."
	f := fileFixture(t)
	files := []string{"a.ttl", text, "deep/b.ttl.gz", filetest.Gzip(t, text), "README", "Some data.", ".hidden.ttl",
		text}
	for _, path := range []string{
		filetest.Folder(t, files...), tempFile(t, "d.zip", filetest.Zip(t, files...)),
		tempFile(t, "d.tgz", filetest.Gzip(t, filetest.Tar(t, files...))),
	} {
		base, err := iri.FromPath(path)
		f.check(err)
		summary := f.gives(relrdf.FromFile(path),
			trigQuads(t, "<"+base+"/a.ttl> :p [] . <"+base+"/deep/b.ttl> :p [] ."))
		if len(summary.Skipped) != 1 || filepath.Clean(summary.Skipped[0]) != filepath.Join(path, "README") {
			t.Errorf("%s: skipped %q", path, summary.Skipped)
		}
		var last relrdf.LoadProgress
		f.load("other", relrdf.LoadOptions{Progress: func(p relrdf.LoadProgress) { last = p }}, relrdf.FromFile(path))
		if last.Quads != 2 || last.Bytes != last.TotalBytes {
			t.Errorf("%s: the last progress was %+v", path, last)
		}
	}
}

func TestBadFilesAreNamedWithTheirCause(t *testing.T) {
	f := fileFixture(t)
	good := cleanFiles[rdf.NTriples]
	compressed, archive := filetest.Gzip(t, numberedTriples(5000)), filetest.Zip(t, "a.nt", good)
	laughs := `<!ENTITY e0 "` + strings.Repeat("ha", 500) + `">`
	for i := range 9 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	withEntities := func(subset string) string {
		return "<!DOCTYPE r [" + subset + "]>" + strings.Replace(xmlBody, "é", "&e9;", 1)
	}
	bad := map[string][2]string{
		"cut.nt.gz":   {compressed[:len(compressed)-9], "the gzip data is truncated"},
		"wrong.nt.gz": {compressed[:len(compressed)-4] + "\xFF\xFF\xFF\xFF", "the gzip data is corrupt"},
		"cut.zip":     {archive[:len(archive)/2], "the zip archive is truncated"},
		"page.nt.gz":  {"<!doctype html><title>502</title>", "it is an HTML page"},
		"deep.ttl": {"<a:s> <a:p> " + strings.Repeat("(", 10_001),
			"nesting is deeper than the limit of 10000 levels"},
		"laughs.rdf":   {withEntities(laughs), "entities expand past the limit of 16 MiB"},
		"loop.rdf":     {withEntities(`<!ENTITY e9 "&e9;">`), "entities nest deeper than the limit of 32"},
		"external.rdf": {withEntities(`<!ENTITY e9 SYSTEM "other.txt">`), "external entities are never read"},
		"long.nt.gz": {filetest.Gzip(t, `<a:s> <a:p> "`) + strings.Repeat(filetest.Gzip(t,
			strings.Repeat("x", 1<<20)), 129), "a term or line is longer than the limit of 128 MiB"},
	}
	for format, text := range cleanFiles {
		bad["latin."+format.String()] = [2]string{strings.Replace(text, "é", "\xE9", 1), "invalid UTF-8 (byte 0xE9)"}
	}
	for name, c := range bad {
		path := tempFile(t, name, c[0])
		_, err := f.Load(t.Context(), "s", relrdf.LoadOptions{}, relrdf.FromFile(path))
		f.refused(err, path+":")
		f.refused(err, c[1])
	}
	_, err := f.Load(t.Context(), "s", relrdf.LoadOptions{},
		relrdf.FromFile(filetest.Folder(t, "README", "Nothing yet.")))
	f.refused(err, "the folder holds no RDF file")
	_, err = f.Load(t.Context(), "s", relrdf.LoadOptions{},
		relrdf.FromReader("given.ttl", strings.NewReader(cleanFiles[rdf.Turtle]), rdf.NTriples))
	f.refused(err, "given.ttl:1:1: expected an IRI")
	if _, err := f.Store(t.Context(), "s"); !errors.Is(err, relrdf.ErrNotFound) {
		t.Errorf("the failed loads left a store: %v", err)
	}
}

func TestRejectedLines(t *testing.T) {
	f := fileFixture(t)
	good := strings.Repeat("<a:s> <a:p> <a:o> .\n", 9000) // several chunks
	var rejects strings.Builder
	input := relrdf.FromReader("d.zip", strings.NewReader(filetest.Zip(t, "a.nt",
		"<s> <a:p> <a:o> .\r\n"+good+"<a:s> <a:p> \"\xE9\" .", "b", good+"<a:s> <a:p>")), "")
	input.Rejects = &rejects
	summary := f.gives(input, rdftest.Parse(t, rdf.NTriples, good))
	want := []string{
		`# d.zip/a.nt:1:1: relative IRI "s" is not allowed in this format`, "<s> <a:p> <a:o> .",
		"# d.zip/a.nt:9002:14: invalid UTF-8 (byte 0xE9)", "<a:s> <a:p> \"\xE9\" .",
		"# d.zip/b:9001:12: expected an IRI, a blank node or a literal as object, found the end of the line",
		"<a:s> <a:p>", "",
	}
	if summary.Rejected != 3 || summary.Read != 18000 || !slices.Equal(strings.Split(rejects.String(), "\n"), want) {
		t.Errorf("got %+v and\n%s", summary, &rejects)
	}

	_, closed := io.Pipe()
	f.check(closed.Close())
	compressed := filetest.Gzip(t, good)
	for content, cause := range map[string]string{
		compressed[:len(compressed)-9]: "d: the gzip data is truncated",
		good + "oops":                  "cannot write the rejected lines",
	} {
		input := relrdf.FromReader("d", strings.NewReader(content), "")
		input.Rejects = closed
		_, err := f.Load(t.Context(), "s", relrdf.LoadOptions{}, input)
		f.refused(err, cause)
	}
}
