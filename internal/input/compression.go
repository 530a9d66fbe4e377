package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

const (
	gzipMagic  = "\x1F\x8B"
	bzip2Magic = "BZh"
	zstdMagic  = "\x28\xB5\x2F\xFD"
	xzMagic    = "\xFD7zXZ\x00"

	// maxWindow bounds the memory that a file can make a decoder take.
	maxWindow = 256 << 20
)

type compression struct {
	name string
	// The reader that decoder returns may have a method Close() that frees it.
	decoder func(*bufio.Reader) (io.Reader, error)
}

var (
	gzipCompression  = &compression{"gzip", newGzipReader}
	bzip2Compression = &compression{"bzip2", newBzip2Reader}
	xzCompression    = &compression{"xz", newXZReader}
	zstdCompression  = &compression{"zstd", func(r *bufio.Reader) (io.Reader, error) {
		return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
	}}
)

func compressionOf(head []byte) *compression {
	switch start := string(head[:min(len(head), 6)]); {
	case strings.HasPrefix(start, gzipMagic):
		return gzipCompression
	case strings.HasPrefix(start, bzip2Magic) && len(start) > 3 && '1' <= start[3] && start[3] <= '9':
		return bzip2Compression
	case start == xzMagic:
		return xzCompression
	case strings.HasPrefix(start, zstdMagic),
		len(start) > 3 && start[0]&0xF0 == 0x50 && start[1:4] == "\x2A\x4D\x18": // a skippable frame
		return zstdCompression
	}
	return nil
}

// open returns a reader of the decompressed bytes. Closing it frees the decoder.
func (c *compression) open(compressed io.Reader) io.ReadCloser {
	below := &stickyReader{reader: compressed}
	var decoder io.Reader
	decoded := guard(c.name+" data", below, readerFunc(func(p []byte) (int, error) {
		if decoder == nil {
			opened, err := c.decoder(bufio.NewReaderSize(below, headSize))
			if err != nil {
				return 0, unexpected(err)
			}
			decoder = opened
		}
		return decoder.Read(p)
	}))
	return releasingReader{decoded, func() {
		if closer, ok := decoder.(interface{ Close() }); ok {
			closer.Close()
		}
	}}
}

type releasingReader struct {
	io.Reader
	release func()
}

func (r releasingReader) Close() error {
	r.release()
	return nil
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// guard turns the errors and panics of a decoder into a damageError, unless the reader below it has failed. That reader
// may be nil.
func guard(what string, below *stickyReader, decoder io.Reader) io.Reader {
	return &stickyReader{reader: readerFunc(func(p []byte) (n int, err error) {
		defer func() {
			if recovered := recover(); recovered != nil {
				n, err = 0, fmt.Errorf("%v", recovered)
			}
			if err != nil && below != nil && below.failure() != nil {
				err = below.failure()
			} else if err != nil && !isEOF(err) {
				err = damage(what, err)
			}
		}()
		return decoder.Read(p)
	})}
}

// damageError says that compressed data or an archive cannot be read.
type damageError struct{ message string }

func (e *damageError) Error() string { return e.message }

func damage(what string, cause error) error {
	_, known := errors.AsType[*damageError](cause)
	_, fromSystem := errors.AsType[*fs.PathError](cause)
	_, largeDictionary := errors.AsType[*lzma.ErrDictSize](cause)
	switch {
	case known, fromSystem, errors.Is(cause, context.Canceled), errors.Is(cause, context.DeadlineExceeded):
		return cause
	case largeDictionary, errors.Is(cause, zstd.ErrWindowSizeExceeded), errors.Is(cause, zstd.ErrDecoderSizeExceeded):
		const tooLarge = "the %s is corrupt, or needs a window larger than the limit of %d MiB; decompress it first"
		return &damageError{fmt.Sprintf(tooLarge, what, maxWindow>>20)}
	case strings.Contains(cause.Error(), "unsupported filter"):
		const otherFilter = "the %s uses a filter other than LZMA2, which is not supported; decompress it first"
		return &damageError{fmt.Sprintf(otherFilter, what)}
	case errors.Is(cause, io.ErrUnexpectedEOF), errors.Is(cause, io.EOF):
		return &damageError{"the " + what + " is truncated"}
	}
	return &damageError{fmt.Sprintf("the %s is corrupt (%v)", what, cause)}
}

func unexpected(err error) error {
	if isEOF(err) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// skipZeros reads past padding. It returns io.EOF if nothing else follows.
func skipZeros(r *bufio.Reader) error {
	for {
		if b, err := r.ReadByte(); err != nil {
			return err
		} else if b != 0 {
			return r.UnreadByte()
		}
	}
}

func newBzip2Reader(compressed *bufio.Reader) (io.Reader, error) {
	return bzip2.NewReader(compressed), nil
}

// newGzipReader reads every member, and allows the padding that tapes and some
// servers add.
func newGzipReader(compressed *bufio.Reader) (io.Reader, error) {
	member, err := gzip.NewReader(compressed)
	if err != nil {
		return nil, err
	}
	return readerFunc(func(p []byte) (int, error) {
		for {
			member.Multistream(false)
			n, err := member.Read(p)
			if !isEOF(err) {
				return n, err
			}
			if err := skipZeros(compressed); err != nil {
				return n, err
			}
			if next, _ := compressed.Peek(len(gzipMagic)); !strings.HasPrefix(gzipMagic, string(next)) {
				return n, errors.New("other bytes follow its end")
			}
			if err := member.Reset(compressed); err != nil || n > 0 {
				return n, unexpected(err)
			}
		}
	}), nil
}

// newXZReader insists on a stream's footer, as the library takes a file that is
// cut between two blocks for complete.
func newXZReader(compressed *bufio.Reader) (io.Reader, error) {
	var last [2]byte // the latest bytes, less padding
	decoder, err := xz.ReaderConfig{DictCap: maxWindow}.NewReader(readerFunc(func(p []byte) (int, error) {
		n, err := compressed.Read(p)
		read := bytes.TrimRight(p[:n], "\x00")
		for _, b := range read[max(len(read)-len(last), 0):] {
			last = [2]byte{last[1], b}
		}
		return n, err
	}))
	if err != nil {
		return nil, err
	}
	return readerFunc(func(p []byte) (int, error) {
		n, err := decoder.Read(p)
		if _, atEnd := compressed.Peek(1); err != nil && isEOF(atEnd) && string(last[:]) != "YZ" {
			err = io.ErrUnexpectedEOF
		}
		return n, err
	}), nil
}
