package input

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/quota"
)

const (
	zipMagic = "PK\x03\x04"
	tarBlock = 512
)

// zipMethods are the compression methods that package zip lacks.
var zipMethods = map[uint16]*compression{12: bzip2Compression, 93: zstdCompression, 95: xzCompression}

func startsZip(head []byte) bool {
	const empty = "PK\x05\x06"
	return bytes.HasPrefix(head, []byte(zipMagic)) || bytes.HasPrefix(head, []byte(empty))
}

// startsTar reports whether head starts a tar archive. The oldest kind has no magic number, and is recognised by its
// header's checksum.
func startsTar(head []byte) bool {
	const sumAt, sumEnd, magicAt = 148, 156, 257
	magic := head[min(len(head), magicAt):]
	if bytes.HasPrefix(magic, []byte("ustar\x00")) || bytes.HasPrefix(magic, []byte("ustar  \x00")) {
		return true
	}
	if len(head) < tarBlock || head[tarBlock-1] != 0 {
		return false
	}
	var sum uint64
	for i, b := range head[:tarBlock] {
		if sumAt <= i && i < sumEnd {
			b = ' '
		}
		sum += uint64(b)
	}
	stated, err := strconv.ParseUint(strings.Trim(string(head[sumAt:sumEnd]), " \x00"), 8, 32)
	return err == nil && stated == sum
}

func (u unpacker) unpackZip(f File) error {
	if f.At == nil { // the directory is at the end
		copied, err := quota.CreateTemp(nil, "", "relrdf-zip-*")
		if err != nil {
			return FileError(f.Name, err)
		}
		defer copied.Close()
		size, err := io.Copy(copied, f.Content)
		if err != nil {
			return FileError(f.Name, err)
		}
		f.At = io.NewSectionReader(copied, 0, size)
	}
	archive, err := zip.NewReader(f.At, f.At.Size())
	if errors.Is(err, zip.ErrFormat) {
		return FileError(f.Name, &damageError{"the zip archive is truncated or corrupt: its directory cannot be read"})
	} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written under those paths
		return FileError(f.Name, damage("zip archive", err))
	}
	for method, c := range zipMethods {
		archive.RegisterDecompressor(method, c.open)
	}
	slices.SortStableFunc(archive.File, func(a, b *zip.File) int { return strings.Compare(a.Name, b.Name) })
	for _, entry := range archive.File {
		if err := u.unpackZipEntry(f, entry); err != nil {
			return err
		}
	}
	return nil
}

func (u unpacker) unpackZipEntry(archive File, entry *zip.File) error {
	const encrypted = 1
	inside := strings.ReplaceAll(entry.Name, `\`, "/")
	member := archive.member(inside, nil)
	switch {
	case isHidden(inside), entry.UncompressedSize64 == 0 && (entry.Mode().IsDir() || strings.HasSuffix(inside, "/")):
		return nil
	case entry.Mode()&os.ModeSymlink != 0:
		return u.skip(member.Name)
	case entry.Flags&encrypted != 0:
		return fmt.Errorf("%s: the file is encrypted; unpack the archive first", member.Name)
	}
	content, err := entry.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return fmt.Errorf("%s: zip compression method %d is not supported; unpack the archive first",
			member.Name, entry.Method)
	} else if err != nil {
		return FileError(member.Name, damage("zip archive", err))
	}
	defer func() { _ = content.Close() }()
	member.Content = guard("zip archive", nil, content)
	return u.unpack(member)
}

// unpackTar reads past the end of an archive, to find any other that was appended and to verify the checksum of any
// compression around it.
func (u unpacker) unpackTar(f File, content *bufio.Reader) error {
	for {
		if err := u.unpackOneTar(f); err != nil {
			return err
		}
		if err := skipZeros(content); isEOF(err) {
			return nil
		} else if err != nil {
			return FileError(f.Name, err)
		}
	}
}

func (u unpacker) unpackOneTar(f File) error {
	const what = "tar archive"
	var offset int64
	below := &stickyReader{reader: readerFunc(func(p []byte) (int, error) {
		n, err := f.Content.Read(p)
		offset += int64(n)
		return n, err
	})}
	for archive := tar.NewReader(below); ; {
		before := offset
		header, err := archive.Next()
		switch {
		case below.failure() != nil:
			return FileError(f.Name, below.failure())
		case isEOF(err) && offset-before >= tarBlock: // the library does not insist on the closing block
			return nil
		case err != nil && !errors.Is(err, tar.ErrInsecurePath):
			return FileError(f.Name, damage(what, err))
		}
		member := f.member(header.Name, guard(what, below, archive))
		switch {
		case header.Typeflag == tar.TypeDir, header.Typeflag == tar.TypeXGlobalHeader, isHidden(header.Name):
			err = nil
		case header.Typeflag == tar.TypeReg, header.Typeflag == tar.TypeGNUSparse:
			err = u.unpack(member)
		default:
			err = u.skip(member.Name)
		}
		if err != nil {
			return err
		}
		if _, err := io.Copy(io.Discard, member.Content); err != nil {
			return FileError(member.Name, err)
		}
	}
}
