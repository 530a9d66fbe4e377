package spool

import (
	"bytes"
	"fmt"
	"slices"
)

// setBlock is the number of digests that a look-up reads.
const setBlock = 64

// Set holds digests, and keeps one in setBlock of them in memory. All are added
// before the first is looked up. The zero value is an empty one.
type Set struct {
	added  Sorter
	sealed bool
	sorted Spool
	// firsts has the first digest of each block of sorted.
	firsts []Digest
	block  [setBlock * len(Digest{})]byte
	err    error
}

// Add adds a digest.
func (s *Set) Add(digest Digest) error { return s.added.Add(Mark{Digest: digest}) }

func (s *Set) seal() error {
	s.sealed = true
	defer s.added.Close()
	var last Digest
	count := 0
	err := s.added.Each(func(mark Mark) error {
		if count > 0 && mark.Digest == last {
			return nil
		}
		if count%setBlock == 0 {
			s.firsts = append(s.firsts, mark.Digest)
		}
		last, count = mark.Digest, count+1
		if s.sorted.buffer = append(s.sorted.buffer, last[:]...); len(s.sorted.buffer) < inMemory {
			return nil
		}
		return s.sorted.spill()
	})
	if err != nil || s.sorted.file == nil {
		return err
	}
	return s.sorted.spill()
}

// Has reports whether a digest was added. Its answers hold only if Err is nil afterwards.
func (s *Set) Has(digest Digest) bool {
	if !s.sealed {
		s.err = s.seal()
	}
	next, found := slices.BinarySearchFunc(s.firsts, digest, func(a, b Digest) int { return bytes.Compare(a[:], b[:]) })
	if found || next == 0 || s.err != nil {
		return found
	}
	start := (next - 1) * len(s.block)
	var block []byte
	if s.sorted.file == nil {
		block = s.sorted.buffer[start:min(start+len(s.block), len(s.sorted.buffer))]
	} else {
		block = s.block[:min(int64(len(s.block)), s.sorted.fileSize-int64(start))]
		if _, err := s.sorted.file.ReadAt(block, int64(start)); err != nil {
			s.err = fmt.Errorf("reading a temporary file: %w", err)
		}
	}
	for ; len(block) > 0; block = block[len(digest):] {
		if Digest(block) == digest {
			return true
		}
	}
	return false
}

// Len counts the different digests. Like Has, it comes after the last Add.
func (s *Set) Len() int64 {
	s.Has(Digest{})
	return (s.sorted.fileSize + int64(len(s.sorted.buffer))) / int64(len(Digest{}))
}

// Err returns the failure of a look-up.
func (s *Set) Err() error { return s.err }

// Close releases the digests.
func (s *Set) Close() {
	s.added.Close()
	s.sorted.Close()
}
