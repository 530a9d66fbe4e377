package input

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/relrdf/relrdf/internal/testkit/filetest"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

const (
	triple  = "<a:s> <a:p> <a:o> .\n"
	quad    = "<a:s> <a:p> <a:o> <a:g> .\n"
	turtle  = "@prefix : <a:> .\n:s :p :o .\n"
	xmlRoot = `<rdf:RDF xmlns:rdf="` + rdf.RDFNamespace + `" xmlns="a:">`
	rdfXML  = xmlRoot + `<C rdf:about="a:s"/></rdf:RDF>`
	jsonLD  = `{"@id": "a:s", "a:p": 1}`
	page    = "<!DOCTYPE html>\n<html><body>Not found</body></html>"
)

type outcome struct {
	quads              []rdf.Quad
	documents, skipped []string
	err                error
}

func readWith(r Reader, name string, content io.Reader) (o outcome) {
	r.OnDocument = func(name string, document *rdf.Reader) error {
		quads, err := rdftest.ReadAll(document)
		o.quads, o.documents = append(o.quads, quads...), append(o.documents, name)
		return err
	}
	r.OnSkip = func(name string) error {
		o.skipped = append(o.skipped, name)
		return nil
	}
	_, o.err = r.Read(File{Name: name, URL: "http://e/" + name, Content: content})
	return o
}

func read(name, content string) outcome { return readWith(Reader{}, name, strings.NewReader(content)) }

func numbered(count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "<a:s> <a:p> \"%d\" .\n", i*7919)
	}
	return text.String()
}

func TestDetection(t *testing.T) {
	long := strings.Repeat(triple, headSize/len(triple)+9)
	for _, c := range []struct {
		hint       rdf.Format
		text       string
		want       rdf.Format
		skipErrors bool
	}{
		{"", triple, rdf.NQuads, false},
		{"", long + quad, rdf.NQuads, false},
		{"", "# c\nprefix : <a:> :s :p 1 .", rdf.TriG, false},
		{"", triple + "<a:s> a <a:o> .", rdf.TriG, false},
		{"", "<html> <head> <body> .", rdf.TriG, false},
		{"", "<?a> <p> <o> .", rdf.TriG, false},
		{"", `{ <a:s> <a:p> "x" }`, rdf.TriG, false},
		{"", "[ <a:p> 1 ] .", rdf.TriG, false},
		{"", `<a:s> <a:p> "` + strings.Repeat("x ", headSize) + `" .`, rdf.TriG, false},
		{"", "<!--c--><!DOCTYPE r>" + rdfXML, rdf.RDFXML, false},
		{"", "[\n" + jsonLD + "]", rdf.JSONLD, false},
		{"", "name,age\nx,1\n", "", false},
		{"", `{"error": "denied"}`, "", false},
		{"", triple + triple + "<s> <p> <o> .", rdf.NQuads, true},
		{"", "oops\n" + triple, rdf.NQuads, true},
		{"", turtle, rdf.TriG, true},
		{rdf.NTriples, long, rdf.NTriples, false},
		{rdf.NTriples, "<s> <p> <o> .\n" + triple, rdf.NTriples, false},
		{rdf.NTriples, "<s> <p> <o> .\n", rdf.NTriples, false},
		{rdf.NTriples, "<a:s> <a:p> 1 ;\n a <a:C> .", rdf.TriG, false},
		{rdf.NTriples, triple + triple + quad, rdf.NQuads, false},
		{rdf.NTriples, triple + triple + quad, rdf.NTriples, true},
		{rdf.Turtle, turtle + "oops", rdf.Turtle, false},
		{rdf.Turtle, `{"error": "denied"}`, rdf.Turtle, false},
		{rdf.JSONLD, `{"a:p": 1}`, rdf.JSONLD, false},
		{rdf.JSONLD, "{}", rdf.JSONLD, false},
		{rdf.RDFXML, "Ontology(<a:o>)", rdf.RDFXML, false},
	} {
		s := newSample([]byte(c.text[:min(len(c.text), headSize)]), len(c.text) < headSize)
		if got, _ := s.format(c.hint, c.skipErrors); got != c.want || s.foreign() != nil {
			t.Errorf("%.80q named %q: got %q, %v; want %q", c.text, c.hint, got, s.foreign(), c.want)
		}
	}
}

func TestMembers(t *testing.T) {
	files := []string{
		"a b#.ttl.gz", filetest.Gzip(t, "<#s> <a:p> <../o> ."),
		"data.json", jsonLD, "data.xml", "<!-- <b> -->" + rdfXML, "empty.nt", "", "part-0", triple, "x.n3", turtle,
		".git/x.nt", triple, "d/.x.nt", triple,
		"zLICENSE", "", "zREADME.md", "# Data\n\nFor example:\n\n" + triple, "zbook.xlsx",
		filetest.Zip(t, "a.nt", triple),
		"zindex.html", page, "zlog.gz", filetest.Gzip(t, "started at noon\n"), "zlogo.svg",
		`<svg xmlns="s:">` + rdfXML + "</svg>",
		"zpackage.json", `{"name": "x"}`, "zq.rq", "PREFIX : <a:>\nSELECT * { ?s ?p ?o }",
	}
	for name, content := range map[string]string{"d.zip": filetest.Zip(t, files...),
		"d.tar": filetest.Tar(t, files[:6]...) + filetest.Tar(t, files[6:]...)} {
		var names []string
		for i := 0; i < len(files); i += 2 {
			names = append(names, name+"/"+files[i])
		}
		o := read(name, content)
		if o.err != nil || !slices.Equal(o.documents, names[:6]) || !slices.Equal(o.skipped, names[8:]) ||
			len(o.quads) != 5 {
			t.Fatalf("%s: %+v", name, o)
		}
		if q := o.quads[0]; q.Subject.Value != "http://e/"+name+"/a%20b%23.ttl#s" || q.Object.Value != "http://e/o" {
			t.Errorf("%s: %v", name, q)
		}
	}
}

// rawZip returns an archive whose one member, a.nt, has the given stored bytes.
func rawZip(t *testing.T, method, flags uint16, stored, text string) string {
	var out strings.Builder
	archive := zip.NewWriter(&out)
	w, err := archive.CreateRaw(&zip.FileHeader{
		Name: "a.nt", Method: method, Flags: flags, CRC32: crc32.ChecksumIEEE([]byte(text)),
		CompressedSize64: uint64(len(stored)), UncompressedSize64: uint64(len(text)),
	})
	if err == nil {
		_, err = io.WriteString(w, stored)
	}
	if err := errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestZipMethods(t *testing.T) {
	const text = filetest.Bzip2Text
	for method, stored := range map[uint16]string{0: text, 12: filetest.Bzip2, 93: filetest.Zstd(t, text),
		95: filetest.XZ(t, text)} {
		if o := read("d.zip", rawZip(t, method, 0, stored, text)); o.err != nil ||
			!slices.Equal(o.quads, read("a.nt", text).quads) {
			t.Errorf("method %d: %+v", method, o)
		}
	}
}

func TestTarWithoutMagic(t *testing.T) {
	archive := []byte(filetest.Tar(t, "a.nt", triple))
	clear(archive[257:tarBlock])
	copy(archive[148:], "        ")
	sum := 0
	for _, b := range archive[:tarBlock] {
		sum += int(b)
	}
	copy(archive[148:], fmt.Sprintf("%06o\x00", sum))
	if o := read("d", string(archive)); o.err != nil || len(o.quads) != 1 {
		t.Errorf("got %+v", o)
	}
}

func TestRefusals(t *testing.T) {
	deep := triple
	for range maxLayers {
		deep = filetest.Gzip(t, deep)
	}
	if o := read("d.gz", deep); o.err != nil || len(o.quads) != 1 {
		t.Errorf("at the limit of layers: %+v", o)
	}
	// This xz block header asks for a dictionary of 1 GiB.
	block := []byte{2, 0, 0x21, 1, 36, 0, 0, 0}
	greedyXZ := filetest.XZ(t, triple)[:12] +
		string(binary.LittleEndian.AppendUint32(block, crc32.ChecksumIEEE(block))) + "\x01\x00\x00x"
	for _, c := range [][3]string{
		{"d.gz", filetest.Gzip(t, deep), "d.gz: archives and compression nest deeper than the limit of 8 layers"},
		{"d.zst", zstdMagic + "\x00\xA0\x01\x00\x00",
			"d.zst: the zstd data is corrupt, or needs a window larger than the limit of 256 MiB"},
		{"d.xz", greedyXZ, "d.xz: the xz data is corrupt, or needs a window larger than the limit of 256 MiB"},
		{"d.gz", filetest.Gzip(t, triple) + triple, "d.gz: the gzip data is corrupt (other bytes follow its end)"},
		{"d.zip", rawZip(t, 0, 1, triple, triple), "d.zip/a.nt: the file is encrypted"},
		{"d.zip", rawZip(t, 9, 0, triple, triple), "d.zip/a.nt: zip compression method 9 is not supported"},
		{"d.zip", rawZip(t, 0, 0, "?"+numbered(9000)[1:], numbered(9000)), "d.zip/a.nt: the zip archive is corrupt"},
		{"d.zip", filetest.Zip(t), "d.zip: the archive holds no RDF file"},
		{"d.zip", filetest.Zip(t, "d/a.nt", triple+"oops"), "d.zip/d/a.nt:2:1: "},
		{"d.zip", filetest.Zip(t, "a.nt", triple, "b", "<a:s> <a:p> oops"), "d.zip/b:1:13: "},
		{"d.zip", filetest.Zip(t, "a.nt", triple, "b.ttl", page), "d.zip/b.ttl: it is an HTML page"},
		{"d.zip", filetest.Zip(t, "a.nt", triple, "b.gz", page), "d.zip/b.gz: it is an HTML page"},
		{"d.ttl", "<html><head><title>404 Not Found</title></head>", "d.ttl: it is an HTML page"},
		{"d.rdf", "<?xml version='1.0'?>\n<html xmlns='http://www.w3.org/1999/xhtml'/>", "d.rdf: it is an HTML page"},
		{"d.nt", filetest.UTF16(binary.LittleEndian, "<h1>Forbidden</h1>"), "d.nt: it is an HTML page"},
		{"d.nt", "version https://git-lfs.github.com/spec/v1\n", "d.nt: it is a Git LFS pointer"},
		{"d.nt", filetest.UTF16(binary.LittleEndian, triple+"#") + "\x00\xD8\n\x00", "d.nt:2:2: invalid UTF-16"},
		{"d.jsonld", filetest.UTF16(binary.BigEndian, jsonLD) + "\x00", "d.jsonld:1:25: invalid UTF-16"},
		{"d.nt", turtle + ":s :p ?", "d.nt:3:7: "},
		{"d", "Some notes.", "d: cannot tell the RDF format"},
	} {
		if err := read(c[0], c[1]).err; !strings.HasPrefix(fmt.Sprint(err), c[2]) {
			t.Errorf("got  %v\nwant %s", err, c[2])
		}
	}
}

// TestDamageNeverPasses cuts each kind of file at every byte, and changes every byte.
func TestDamageNeverPasses(t *testing.T) {
	text := numbered(70)
	archive := filetest.Tar(t, "a.nt", numbered(3), "b.nt", triple)
	for name, whole := range map[string]string{
		"d.nt.gz": filetest.Gzip(t, text), "d.nt.zst": filetest.Zstd(t, text), "d.nt.xz": filetest.XZ(t, text),
		"d.nt.bz2": filetest.Bzip2,
		"d.zip":    filetest.Zip(t, "a.nt", text), "d.tgz": filetest.Gzip(t, archive),
		"d.tar": archive[:len(archive)-tarBlock],
	} {
		want := read(name, whole)
		if want.err != nil || len(want.quads) == 0 {
			t.Fatalf("%s: %+v", name, want)
		}
		for i := range len(whole) {
			err := read(name, whole[:i]).err
			// A tar archive shows what it is only well into its first block.
			if message := fmt.Sprint(err); err == nil || !strings.HasPrefix(message, name) ||
				!strings.Contains(message, "truncated") && (name != "d.tar" || i > 262) {
				t.Errorf("%s cut at %d of %d: %v", name, i, len(whole), err)
			}
			if name == "d.tar" { // no checksum covers its files
				continue
			}
			changed := []byte(whole)
			changed[i] ^= 0x10
			o := read(name, string(changed))
			_, damaged := errors.AsType[*damageError](o.err)
			if o.err == nil && !slices.Equal(o.quads, want.quads) || o.err != nil && !damaged && i > 5 &&
				name != "d.zip" {
				t.Errorf("%s changed at %d: %d quads, %v", name, i, len(o.quads), o.err)
			}
		}
	}
}

func TestReadErrorIsNotDamage(t *testing.T) {
	failure := errors.New("disk fault")
	for name, whole := range filetest.Variants(t, "d.nt", numbered(300)) {
		content := io.MultiReader(strings.NewReader(whole[:len(whole)/2]), iotest.ErrReader(failure))
		if err := readWith(Reader{}, name, content).err; !errors.Is(err, failure) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestListFolder(t *testing.T) {
	folder := filetest.Folder(t, "b.nt", triple, "a/z", "", "c.nt", "", ".x.nt", "", "__MACOSX/b.nt", "", "db", "",
		"db-wal", "", "b.nt.rejected", "")
	in := func(names ...string) (paths []string) {
		for _, name := range names {
			paths = append(paths, filepath.Join(folder, name))
		}
		return paths
	}
	for link, target := range map[string]string{"a/up": "..", "d.nt": "b.nt", "gone": "nowhere"} {
		if err := os.Symlink(target, filepath.Join(folder, link)); err != nil {
			t.Skip("no symbolic links:", err)
		}
	}
	got, err := ListFolder(folder)
	if err != nil || got.Size != int64(2*len(triple)) || !slices.Equal(got.Files, in("a/z", "b.nt", "c.nt", "d.nt")) ||
		!slices.Equal(got.Skipped, in("b.nt.rejected", "db", "db-wal", "gone")) {
		t.Errorf("got %+v, %v", got, err)
	}
	if err := os.Remove(filepath.Join(folder, "b.nt")); err != nil {
		t.Fatal(err)
	}
	if _, err := ListFolder(folder); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a broken link to RDF: %v", err)
	}
}

func TestTextRefusals(t *testing.T) {
	for content, want := range map[string]string{
		"ASK\r\n{ 'é\xE9' }": "q:2:5: invalid UTF-8 (byte 0xE9)",
		page:                 "q: it is an HTML page",
		filetest.Gzip(t, strings.Repeat(" ", 1<<20+1)): "q: the text is longer than the limit of 1 MiB",
		filetest.Gzip(t, "ASK {}")[:15]:                "q: the gzip data is truncated",
		filetest.Zip(t, "a.rq", "", "b.rq", ""):        "q: the archive holds more than one file",
		filetest.Zip(t):                                "q: the archive holds no file",
	} {
		if _, err := ReadText("q", strings.NewReader(content), 1<<20); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("got  %v\nwant %s", err, want)
		}
	}
}

// FuzzDetection checks that no content panics, that errors name the file, and
// that detection never changes what a rightly named document means.
func FuzzDetection(f *testing.F) {
	for _, text := range []string{triple, quad, turtle, rdfXML, jsonLD, page, "<a:g> { <a:s> a [] }", filetest.Bzip2} {
		f.Add(text)
	}
	for _, content := range filetest.Variants(f, "d.ttl", turtle) {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if err := read("d", content).err; err != nil &&
			(!strings.HasPrefix(err.Error(), "d") || strings.Contains(err.Error(), "internal error")) {
			t.Fatal(err)
		}
		for _, format := range rdf.Formats() {
			name := "d." + format.String()
			want, err := rdftest.ReadAll(rdf.NewReader(strings.NewReader(content), format,
				rdf.ReaderOptions{Base: "http://e/" + name}))
			if err != nil || len(want) == 0 || errors.Is(newSample([]byte(content), true).foreign(), errHTML) &&
				format == rdf.RDFXML {
				continue
			}
			if got := read(name, content); got.err != nil || !slices.Equal(got.quads, want) {
				t.Fatalf("as %s: got %+v, want %v", format, got, want)
			}
		}
	})
}
