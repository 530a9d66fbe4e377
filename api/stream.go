package api

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/gzip"
)

// heldBytes is how much of an answer is held back, so that an early failure can still be sent with its own status.
const heldBytes = 64 << 10

var compressors = sync.Pool{New: func() any {
	compressor, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // the level is valid
	return compressor
}}

func newCompressor(w io.Writer) *gzip.Writer {
	compressor := compressors.Get().(*gzip.Writer)
	compressor.Reset(w)
	return compressor
}

// describeBody sets the headers of a body, and reports whether to compress it.
func (c *call) describeBody(mediaType string, worthCompressing bool) bool {
	if strings.HasPrefix(mediaType, "text/") {
		mediaType += "; charset=utf-8"
	}
	header := c.w.Header()
	header.Set("Content-Type", mediaType)
	header.Add("Vary", "Accept-Encoding")
	if worthCompressing && c.acceptsGzip() {
		header.Set("Content-Encoding", "gzip")
		return true
	}
	return false
}

func (c *call) writeJSON(status int, mediaType string, value any) error {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	return c.send(status, mediaType, body.Bytes())
}

// send writes a whole reply.
func (c *call) send(status int, mediaType string, body []byte) error {
	if c.describeBody(mediaType, status == http.StatusOK && len(body) > 0) {
		var packed bytes.Buffer
		compressor := newCompressor(&packed)
		defer compressors.Put(compressor)
		_, _ = compressor.Write(body) // memory does not fail
		_ = compressor.Close()
		body = packed.Bytes()
	}
	c.w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	_ = http.NewResponseController(c.w).SetWriteDeadline(time.Now().Add(idleTime)) // not every writer has one
	c.w.WriteHeader(status)
	_, err := c.w.Write(body)
	return err
}

// answerStream is a reply of unknown length.
type answerStream struct {
	c         *call
	ctx       context.Context
	mediaType string
	held      []byte
	// flushed is set once nothing is to be held back.
	flushed bool
	// out is nil until the headers have been sent.
	out        io.Writer
	compressor *gzip.Writer
	stopWatch  func()
}

// stream sends what write produces. If that fails once a part has gone out, the
// router breaks the connection.
func (c *call) stream(ctx context.Context, mediaType string, write func(io.Writer) error) error {
	if c.r.Method == http.MethodHead {
		c.describeBody(mediaType, true)
		c.w.WriteHeader(http.StatusOK)
		return nil
	}
	s := &answerStream{c: c, ctx: ctx, mediaType: mediaType}
	err := write(s)
	if s.out == nil {
		if err != nil {
			return err
		}
		return c.send(http.StatusOK, mediaType, s.held)
	}
	s.stopWatch()
	s.setPatience(idleTime)
	if err != nil {
		s.spoil(stopCause(ctx, err))
	} else if s.compressor != nil {
		err = s.compressor.Close()
		compressors.Put(s.compressor)
	}
	return err
}

func (s *answerStream) Write(p []byte) (int, error) {
	if s.out == nil && !s.flushed && len(s.held)+len(p) <= heldBytes {
		s.held = append(s.held, p...)
		return len(p), nil
	}
	s.setPatience(idleTime)
	// HTTP/2 ends a stream at its deadline, even while it is the database that is slow.
	defer func() { _ = http.NewResponseController(s.c.w).SetWriteDeadline(time.Time{}) }()
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	if s.out == nil {
		if s.out = s.c.w; s.c.describeBody(s.mediaType, true) {
			s.compressor = newCompressor(s.c.w)
			s.out = s.compressor
		}
		s.c.w.WriteHeader(http.StatusOK)
		s.watch()
		if _, err := s.out.Write(s.held); err != nil {
			return 0, err
		}
	}
	return s.out.Write(p)
}

// Flush sends the headers and all that has been written, for an answer that pauses.
func (s *answerStream) Flush() error {
	s.flushed = true
	if _, err := s.Write(nil); err != nil {
		return err
	}
	s.setPatience(idleTime)
	if s.compressor != nil {
		if err := s.compressor.Flush(); err != nil {
			return err
		}
	}
	// HTTP/2 would end the stream at its deadline, during the pause.
	defer func() { _ = http.NewResponseController(s.c.w).SetWriteDeadline(time.Time{}) }()
	return http.NewResponseController(s.c.w).Flush()
}

// watch keeps a client that does not read from holding a stopped query.
func (s *answerStream) watch() {
	woken := make(chan struct{})
	stop := context.AfterFunc(s.ctx, func() {
		defer close(woken)
		s.setPatience(time.Second)
	})
	s.stopWatch = func() {
		if !stop() {
			<-woken // the writer must not be touched once the handler has returned
		}
	}
}

func (s *answerStream) setPatience(patience time.Duration) {
	_ = http.NewResponseController(s.c.w).SetWriteDeadline(time.Now().Add(patience)) // not every writer has one
}

// spoil ends the body with what no format can parse, for clients that cannot tell
// a broken connection from a closed one, as with HTTP/1.0.
func (s *answerStream) spoil(cause error) {
	s.setPatience(time.Second)
	reason := strings.NewReplacer(`"`, "'", "\n", " ").Replace(s.c.explain(cause).Detail)
	_, _ = fmt.Fprintf(s.out, "\n\" relrdf: this answer is incomplete: %s\n", reason)
	if s.compressor != nil {
		_ = s.compressor.Flush()
	}
	_ = http.NewResponseController(s.c.w).Flush()
}
