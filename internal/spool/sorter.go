package spool

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// Mark is a record to be sorted: the digest of a row, and a number whose meaning is up to the caller.
type Mark struct {
	Digest Digest
	Value  uint64
}

const (
	markSize = len(Digest{}) + 8
	// defaultRun marks take 24 MiB.
	defaultRun = 1 << 20
)

func compareMarks(a, b Mark) int {
	if x, y := binary.BigEndian.Uint64(a.Digest[:]), binary.BigEndian.Uint64(b.Digest[:]); x != y {
		return cmp.Compare(x, y)
	}
	return cmp.Or(slices.Compare(a.Digest[8:], b.Digest[8:]), cmp.Compare(a.Value, b.Value))
}

// sortMarks sorts marks whose digests agree before some byte. It deals them into piles by that byte, in place, which
// for many hashes is far quicker than comparing them.
func sortMarks(marks []Mark, at int) {
	const fewest = 48
	if len(marks) < fewest || at == len(Digest{}) {
		slices.SortFunc(marks, compareMarks)
		return
	}
	var starts [257]int
	for i := range marks {
		starts[int(marks[i].Digest[at])+1]++
	}
	for pile := range 256 {
		starts[pile+1] += starts[pile]
	}
	next := starts
	for pile := range 256 {
		for next[pile] < starts[pile+1] {
			m := &marks[next[pile]]
			home := &next[m.Digest[at]]
			*m, marks[*home] = marks[*home], *m
			*home++
		}
		sortMarks(marks[starts[pile]:starts[pile+1]], at+1)
	}
}

// Sorter sorts more marks than fit in memory, by an external merge sort. The zero value is an empty Sorter.
type Sorter struct {
	// Run is the number of marks to sort in memory, if not the default.
	Run   int
	marks []Mark
	// runs holds sorted runs, which end at the offsets in ends.
	runs Spool
	ends []int64
}

// Add adds a mark.
func (s *Sorter) Add(mark Mark) error {
	if s.marks = append(s.marks, mark); len(s.marks) < cmp.Or(s.Run, defaultRun) {
		return nil
	}
	return s.writeRun()
}

func (s *Sorter) writeRun() error {
	sortMarks(s.marks, 0)
	for chunk := range slices.Chunk(s.marks, inMemory/markSize) {
		for _, mark := range chunk {
			s.runs.buffer = binary.BigEndian.AppendUint64(append(s.runs.buffer, mark.Digest[:]...), mark.Value)
		}
		if err := s.runs.spill(); err != nil {
			return err
		}
	}
	s.marks, s.ends = s.marks[:0], append(s.ends, s.runs.fileSize)
	return nil
}

// Each visits the marks in the order of their digests, and then of their values.
func (s *Sorter) Each(visit func(Mark) error) error {
	if len(s.ends) == 0 {
		sortMarks(s.marks, 0)
		for _, mark := range s.marks {
			if err := visit(mark); err != nil {
				return err
			}
		}
		return nil
	}
	if len(s.marks) > 0 {
		if err := s.writeRun(); err != nil {
			return err
		}
	}
	return s.merge(visit)
}

func (s *Sorter) merge(visit func(Mark) error) error {
	var open runHeap
	start := int64(0)
	for _, end := range s.ends {
		r := &run{input: bufio.NewReader(io.NewSectionReader(s.runs.file, start, end-start))}
		if _, err := r.advance(); err != nil {
			return err
		}
		open, start = append(open, r), end
	}
	for heap.Init(&open); len(open) > 0; {
		if err := visit(open[0].head); err != nil {
			return err
		}
		switch more, err := open[0].advance(); {
		case err != nil:
			return err
		case more:
			heap.Fix(&open, 0)
		default:
			heap.Pop(&open)
		}
	}
	return nil
}

// Close releases the marks.
func (s *Sorter) Close() {
	s.runs.Close()
	s.marks, s.ends = nil, nil
}

type run struct {
	input  *bufio.Reader
	head   Mark
	buffer [markSize]byte
}

func (r *run) advance() (more bool, err error) {
	if _, err := io.ReadFull(r.input, r.buffer[:]); errors.Is(err, io.EOF) {
		return false, nil
	} else if err != nil {
		return false, readError(err)
	}
	r.head = Mark{Digest(r.buffer[:]), binary.BigEndian.Uint64(r.buffer[len(Digest{}):])}
	return true, nil
}

type runHeap []*run

func (h runHeap) Len() int           { return len(h) }
func (h runHeap) Less(i, j int) bool { return compareMarks(h[i].head, h[j].head) < 0 }
func (h runHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *runHeap) Push(r any)        { *h = append(*h, r.(*run)) }

func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
