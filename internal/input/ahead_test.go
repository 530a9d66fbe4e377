package input

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"
)

func randomBytes(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(content)
	return content
}

func TestReadAheadGivesEveryByteAndThenTheError(t *testing.T) {
	broken := errors.New("broken")
	for _, size := range []int{0, 1, aheadBlockBytes, 3*AheadBytes + 7} {
		content := randomBytes(size)
		for _, end := range []error{io.EOF, broken} {
			ahead := ReadAhead(iotest.DataErrReader(io.MultiReader(bytes.NewReader(content), iotest.ErrReader(end))))
			read, err := io.ReadAll(iotest.HalfReader(ahead))
			if !bytes.Equal(read, content) || errors.Is(err, broken) != errors.Is(end, broken) {
				t.Errorf("%d bytes and %v: read %d bytes and %v", size, end, len(read), err)
			}
			if _, err := ahead.Read(make([]byte, 1)); !errors.Is(err, end) {
				t.Errorf("%d bytes and %v: a further read gives %v", size, end, err)
			}
			_ = ahead.Close()
		}
	}
}

func TestReadAheadStopsWhenClosed(t *testing.T) {
	content := bytes.NewReader(randomBytes(3 * AheadBytes))
	ahead := ReadAhead(content)
	if _, err := ahead.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	_ = ahead.Close()
	if read := int(content.Size()) - content.Len(); read > AheadBytes {
		t.Errorf("read %d bytes ahead, want at most %d", read, AheadBytes)
	}
	if _, err := ahead.Read(make([]byte, 1)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a read after Close gives %v", err)
	}
}
