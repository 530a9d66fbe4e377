package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"mime"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/relrdf/relrdf/internal/size"
)

const (
	jsonType = "application/json"
	// smallBody bounds the JSON of requests that hold no SPARQL. For the others, largeBody leaves only the bound of
	// Limits.RequestBytes.
	smallBody, largeBody = 1 << 20, math.MaxInt64
)

// contentType returns the body's media type, and refuses text that is not UTF-8.
func contentType(c *call) (string, error) {
	name, options, _ := mime.ParseMediaType(c.r.Header.Get("Content-Type"))
	charset := strings.ToLower(options["charset"])
	if !slices.Contains([]string{"", "utf-8", "utf8", "us-ascii"}, charset) {
		return "", problemf(http.StatusUnsupportedMediaType, "the body must be in UTF-8, not in %.40q", charset)
	}
	return name, nil
}

// boundedBody reads a body up to a size, and gives up on a silent client.
type boundedBody struct {
	c           *call
	read, limit int64
	// err is sticky, since a read deadline that is set after the body's end would cut the reply short.
	err error
}

func (c *call) body(limit int64) *boundedBody {
	body := &boundedBody{c: c, limit: limit}
	if c.r.ContentLength > limit {
		body.err = body.tooLarge()
	}
	return body
}

func (b *boundedBody) tooLarge() error {
	return problemf(http.StatusRequestEntityTooLarge, "the body is larger than the limit of %s", size.Format(b.limit))
}

func (b *boundedBody) Read(p []byte) (int, error) {
	if b.err == nil && b.c.r.Body == http.NoBody {
		b.err = io.EOF
	}
	if b.err != nil {
		return 0, b.err
	}
	_ = http.NewResponseController(b.c.w).SetReadDeadline(time.Now().Add(idleTime)) // not every writer has one
	n, err := b.c.r.Body.Read(p)
	if b.read += int64(n); b.read > b.limit {
		n, err = 0, b.tooLarge()
	} else if err != nil && err != io.EOF { //nolint:errorlint // a wrapped EOF is a failure
		err = badRequestf("the body did not arrive whole: %v", err)
	}
	b.err = err
	return n, err
}

func (c *call) readAll(limit int64) ([]byte, error) {
	if encoding := c.r.Header.Get("Content-Encoding"); encoding != "" && encoding != "identity" {
		return nil, problemf(http.StatusUnsupportedMediaType, "only a body of RDF may be compressed")
	}
	limits := c.server.config.Limits
	body := c.body(min(limit, limits.RequestBytes))
	var text bytes.Buffer
	for {
		n, err := text.ReadFrom(io.LimitReader(body, smallBody))
		if err != nil || n == 0 {
			return text.Bytes(), err
		} else if text.Len() <= smallBody {
			continue
		}
		// A body is read before its request has a place, so the places do not bound the memory of bodies.
		c.bodyShare += n
		if c.server.largeBodies.Add(n)/int64(limits.Queries) > limits.RequestBytes {
			return nil, problemf(http.StatusServiceUnavailable,
				"the server holds its limit of large requests: %d of %s",
				limits.Queries, size.Format(limits.RequestBytes))
		}
	}
}

// decode reads a JSON object. A misspelled member is an error, not a default.
func (c *call) decode(limit int64, into any) error {
	body, err := c.readAll(limit)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(into)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return badRequestf("the body's member %q cannot be a JSON %s", wrong.Field, wrong.Value)
	}
	switch {
	case errors.Is(err, io.EOF):
		return badRequestf("the body is empty; send a JSON object")
	case err != nil:
		cause := strings.TrimPrefix(err.Error(), "json: ")
		return badRequestf("the body is not the JSON that this route takes: %s", cause)
	case decoder.More():
		return badRequestf("the body goes on after its JSON object")
	}
	return nil
}
