// Package filetest packs and encodes text as users' tools do, for tests.
package filetest

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"encoding/binary"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

// Bzip2 is Bzip2Text as the bzip2 program compresses it. It is a constant because Go cannot write that format.
const (
	Bzip2Text = "<a:s> <a:p> \"é\" .\n"
	Bzip2     = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xc4\xd1\xd0\x99\x00" +
		"\x00\x05\x59\x94\x00\x10\x50\x01\x00\x15\x20\x00\x48\x00\x00\x20\x08\x00" +
		"\x20\x00\x31\x03\x40\xd0\x1a\x11\x88\xfd\x47\x2b\xae\x4a\xf2\x7a\xf8\x21\x61\xa2\xee\x48" +
		"\xa7\x0a\x12\x18\x9a\x3a\x13\x20"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t testing.TB, w io.Writer, text string) {
	t.Helper()
	_, err := io.WriteString(w, text)
	check(t, err)
}

func compress(t testing.TB, text string, open func(io.Writer) (io.WriteCloser, error)) string {
	t.Helper()
	var out strings.Builder
	w, err := open(&out)
	check(t, err)
	write(t, w, text)
	check(t, w.Close())
	return out.String()
}

// Gzip returns one gzip member.
func Gzip(t testing.TB, text string) string {
	return compress(t, text, func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil })
}

// Zstd returns one zstd frame.
func Zstd(t testing.TB, text string) string {
	return compress(t, text, func(w io.Writer) (io.WriteCloser, error) {
		return zstd.NewWriter(w, zstd.WithWindowSize(1<<16))
	})
}

// XZ returns one xz stream, with a block for each KiB.
func XZ(t testing.TB, text string) string {
	return compress(t, text, func(w io.Writer) (io.WriteCloser, error) {
		return xz.WriterConfig{DictCap: 1 << 12, BlockSize: 1 << 10}.NewWriter(w)
	})
}

// Zip returns an archive of files, given as name, content, name and so on.
func Zip(t testing.TB, files ...string) string {
	var out strings.Builder
	archive := zip.NewWriter(&out)
	for i := 0; i < len(files); i += 2 {
		w, err := archive.Create(files[i])
		check(t, err)
		write(t, w, files[i+1])
	}
	check(t, archive.Close())
	return out.String()
}

// Tar returns a tar archive of files, which are given as for Zip.
func Tar(t testing.TB, files ...string) string {
	var out strings.Builder
	archive := tar.NewWriter(&out)
	for i := 0; i < len(files); i += 2 {
		check(t, archive.WriteHeader(&tar.Header{Name: files[i], Size: int64(len(files[i+1])), Mode: 0o600}))
		write(t, archive, files[i+1])
	}
	check(t, archive.Close())
	return out.String()
}

// Folder writes files, given as for Zip, to a new folder, and returns its path.
func Folder(t testing.TB, files ...string) string {
	folder := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(folder, files[i])
		check(t, os.MkdirAll(filepath.Dir(path), 0o700))
		check(t, os.WriteFile(path, []byte(files[i+1]), 0o600))
	}
	return folder
}

// UTF16 returns text in UTF-16. It adds no byte order mark.
func UTF16(order binary.AppendByteOrder, text string) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}

func utf32(order binary.AppendByteOrder, text string) string {
	var out []byte
	for _, r := range text {
		out = order.AppendUint32(out, uint32(r))
	}
	return string(out)
}

// Variants returns files that must all be read as the given text, in various encodings, compressions and archives. Each
// key is a file name that is based on the given one.
func Variants(t testing.TB, name, text string) map[string]string {
	const mark = "\uFEFF"
	front, back := text[:len(text)/2], text[len(text)/2:]
	windows := UTF16(binary.LittleEndian, mark+strings.ReplaceAll(text, "\n", "\r\n"))
	return map[string]string{
		"clean-" + name:                 text,
		"mark-" + name:                  mark + text,
		"crlf-" + name:                  strings.ReplaceAll(text, "\n", "\r\n"),
		"cr-" + name:                    strings.ReplaceAll(text, "\n", "\r"),
		"unended-" + name:               strings.TrimSuffix(text, "\n"),
		"utf16le-mark-" + name:          windows,
		"utf16be-mark-" + name:          UTF16(binary.BigEndian, mark+text),
		"utf16le-" + name:               UTF16(binary.LittleEndian, text),
		"utf16be-" + name:               UTF16(binary.BigEndian, text),
		"utf32le-mark-" + name:          utf32(binary.LittleEndian, mark+text),
		"utf32be-" + name:               utf32(binary.BigEndian, text),
		name + ".gz":                    Gzip(t, text),
		"members-" + name + ".gz":       Gzip(t, front) + Gzip(t, "") + Gzip(t, back),
		"padded-" + name + ".gz":        Gzip(t, text) + "\x00\x00\x00",
		"twice-" + name + ".gz":         Gzip(t, Gzip(t, text)),
		"utf16-" + name + ".gz":         Gzip(t, windows),
		"unpacked-" + name + ".gz":      text,
		"gzip-" + name:                  Gzip(t, text),
		strings.ToUpper(name) + "-A.GZ": Gzip(t, text),
		name + ".zst":                   Zstd(t, text),
		"frames-" + name + ".zst":       "\x50\x2A\x4D\x18\x01\x00\x00\x00x" + Zstd(t, front) + Zstd(t, back),
		name + ".xz":                    XZ(t, text),
		"streams-" + name + ".xz":       XZ(t, front) + XZ(t, back) + "\x00\x00\x00\x00",
		name + ".zip":                   Zip(t, "d/", "", "d/"+name, text, "__MACOSX/d/._"+name, "\x00\x05\x16\x07"),
		"nested-" + name + ".zip":       Zip(t, "inner.zip", Zip(t, name+".gz", Gzip(t, text))),
		name + ".tar":                   Tar(t, "./d/", "", "./d/"+name, text, "./d/._"+name, "\x00\x05\x16\x07"),
		name + ".tgz":                   Gzip(t, Tar(t, name, text)),
		name + ".tar.zst":               Zstd(t, Tar(t, name, text)),
		name + ".tar.xz":                XZ(t, Tar(t, name, text)),
	}
}
