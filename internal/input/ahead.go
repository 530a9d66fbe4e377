package input

import "io"

const (
	aheadBlocks     = 4
	aheadBlockBytes = 256 << 10
	// AheadBytes is how far ReadAhead may be ahead of its reader.
	AheadBytes = aheadBlocks * aheadBlockBytes
)

// ReadAhead returns a reader that reads from r in the background. Its Close waits for the read that is under way, so r
// must not block for long, as a pipe may.
func ReadAhead(r io.Reader) io.ReadCloser {
	a := &aheadReader{full: make(chan aheadBlock, aheadBlocks), empty: make(chan []byte, aheadBlocks)}
	for range aheadBlocks {
		a.empty <- make([]byte, aheadBlockBytes)
	}
	go func() {
		defer close(a.full)
		for buffer := range a.empty {
			n, err := r.Read(buffer)
			if a.full <- (aheadBlock{buffer[:n], err}); err != nil {
				return
			}
		}
	}()
	return a
}

type aheadBlock struct {
	bytes []byte
	// err follows the bytes.
	err error
}

type aheadReader struct {
	full    chan aheadBlock
	empty   chan []byte
	current aheadBlock
	offset  int
}

func (a *aheadReader) Read(p []byte) (int, error) {
	for a.offset == len(a.current.bytes) {
		if a.current.err != nil {
			return 0, a.current.err
		}
		if a.current.bytes != nil {
			a.empty <- a.current.bytes[:aheadBlockBytes]
		}
		a.current, a.offset = <-a.full, 0
	}
	n := copy(p, a.current.bytes[a.offset:])
	a.offset += n
	return n, nil
}

func (a *aheadReader) Close() error {
	close(a.empty)
	for range a.full { //nolint:revive // waits for the goroutine
	}
	a.current, a.offset = aheadBlock{err: io.ErrClosedPipe}, 0
	return nil
}
