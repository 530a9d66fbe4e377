package spool

import (
	"bytes"
	"fmt"
	"slices"
)

// setBlock is the number of digests that a look-up reads.
const setBlock = 64

// Set is a set of digests that may be larger than memory. All of them must be added before the first is looked up. The
// zero value is an empty Set.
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
		s.sorted.buffer = append(s.sorted.buffer, last[:]...)
		return s.sorted.spillIfFull()
	})
	if err != nil || s.sorted.file == nil {
		return err
	}
	return s.sorted.spill()
}

// Has reports whether a digest was added. The caller must check Err before it relies on the answers.
func (s *Set) Has(digest Digest) bool {
	if !s.sealed {
		s.err = s.seal()
	}
	compare := func(a, b Digest) int { return bytes.Compare(a[:], b[:]) }
	next, found := slices.BinarySearchFunc(s.firsts, digest, compare)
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

// Len returns the number of distinct digests. Like Has, it must not be followed by Add.
func (s *Set) Len() int64 {
	s.Has(Digest{})
	return int64(s.sorted.Offset()) / int64(len(Digest{}))
}

// Err returns the error of any look-up that failed.
func (s *Set) Err() error { return s.err }

// Close releases the digests.
func (s *Set) Close() {
	s.added.Close()
	s.sorted.Close()
}
