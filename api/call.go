package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/size"
)

const (
	jsonType = "application/json"
	// smallBody bounds the JSON of requests that hold no SPARQL.
	smallBody = 1 << 20
)

// call is one request, and what has been found out about it.
type call struct {
	server *Server
	w      *recorder
	r      *http.Request
	ctx    context.Context
	// crossSite is set for a request that may change something, from another origin's page.
	crossSite bool

	state *access.State
	who   principal
	// credentialsEnd is set if the caller's token expires.
	credentialsEnd time.Time
	// store is the one in the path. If limited, it has only the caller's graphs.
	store   *relrdf.Store
	role    access.Role
	limited bool

	query url.Values
	// bodyShare is the request's part of Server.largeBodies.
	bodyShare int64
	// failure is logged.
	failure string
}

// parameters returns the query string. A malformed one is an error: leaving out
// a part of it could change an answer.
func (c *call) parameters() (url.Values, error) {
	if c.query == nil {
		query, err := parseParameters(c.r.URL.RawQuery)
		if err != nil {
			return nil, badRequestf("the URL's query string is malformed: %v", err)
		}
		c.query = query
	}
	return c.query, nil
}

// flag reads a parameter that is true if it stands alone.
func flag(parameters url.Values, name string) (bool, error) {
	text := parameters.Get(name)
	if text == "" {
		return parameters.Has(name), nil
	}
	value, err := strconv.ParseBool(text)
	if err != nil {
		return false, badRequestf("the parameter %s must be true or false", name)
	}
	return value, nil
}

var limitParameter = parameter{name: "limit", description: "The most entries of a list: 100 unless given, and at most 10,000"}

func (c *call) limit() (int, error) {
	const usual, most = 100, 10_000
	parameters, err := c.parameters()
	if err != nil || !parameters.Has("limit") {
		return usual, err
	}
	limit, err := strconv.Atoi(parameters.Get("limit"))
	if err != nil || limit < 1 || limit > most {
		return 0, badRequestf("the parameter limit must be a number from 1 to %d", most)
	}
	return limit, nil
}

// baseURL is the server's address as the client knows it.
func (c *call) baseURL() string {
	switch {
	case c.server.config.URL != "":
		return c.server.config.URL
	case c.r.TLS != nil:
		return "https://" + c.r.Host
	}
	return "http://" + c.r.Host
}

// storeName is empty for work outside any store.
func (c *call) storeName() string {
	if c.store == nil {
		return ""
	}
	return c.store.Name()
}

func (c *call) storeURL(rest string) string { return c.baseURL() + "/stores/" + c.store.Name() + rest }

// contentType returns the body's media type, and refuses text that is not UTF-8.
func (c *call) contentType() (string, error) {
	name, options, _ := mime.ParseMediaType(c.r.Header.Get("Content-Type"))
	if charset := strings.ToLower(options["charset"]); charset != "" && charset != "utf-8" && charset != "utf8" && charset != "us-ascii" {
		return "", problemf(http.StatusUnsupportedMediaType, "the body must be in UTF-8, not in %.40q", charset)
	}
	return name, nil
}

// boundedBody reads a body up to a size, and gives up on a silent client.
type boundedBody struct {
	c           *call
	read, limit int64
	// err is kept, since a deadline set after the end would cut the reply short.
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
		// Bodies are read before their turn, so the places alone do not bound them.
		c.bodyShare += n
		if c.server.largeBodies.Add(n)/int64(limits.Queries) > limits.RequestBytes {
			return nil, problemf(http.StatusServiceUnavailable, "the server holds its limit of large requests: %d of %s", limits.Queries, size.Format(limits.RequestBytes))
		}
	}
}

func (c *call) releaseBody() { c.server.largeBodies.Add(-c.bodyShare) }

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
		return badRequestf("the body is not the JSON that this route takes: %s", strings.TrimPrefix(err.Error(), "json: "))
	case decoder.More():
		return badRequestf("the body goes on after its JSON object")
	}
	return nil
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

// reply answers with a value as JSON, unless getting it has failed.
func (c *call) reply(value any, err error) error {
	if err != nil {
		return err
	}
	return c.writeJSON(http.StatusOK, jsonType, value)
}

// created answers with something new, which is at a path.
func (c *call) created(path string, value any) error {
	c.w.Header().Set("Location", c.baseURL()+path)
	return c.writeJSON(http.StatusCreated, jsonType, value)
}

// done answers with nothing, unless the work has failed.
func (c *call) done(err error) error {
	if err == nil {
		c.w.WriteHeader(http.StatusNoContent)
	}
	return err
}

// list keeps JSON from spelling an empty list as null.
func list[T any](items []T) []T {
	if items == nil {
		return []T{}
	}
	return items
}
