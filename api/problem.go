package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/redact"
	"github.com/relrdf/relrdf/rdf"
)

const (
	problemType = "application/problem+json"
	// statusClientLeft is for the log alone, since no one reads the reply.
	statusClientLeft = 499
)

// problem is an error as RFC 9457 describes one.
type problem struct {
	Type     string               `json:"type"`
	Title    string               `json:"title"`
	Status   int                  `json:"status"`
	Detail   string               `json:"detail"`
	Instance string               `json:"instance"`
	Line     int                  `json:"line,omitempty" jsonschema:"The line of a syntax error, from 1"`
	Column   int                  `json:"column,omitempty" jsonschema:"Its column, in characters from 1"`
	Faults   []relrdf.SchemaFault `json:"faults,omitempty" jsonschema:"The faults of a schema"`
}

func (p *problem) Error() string { return p.Detail }

func problemf(status int, format string, args ...any) error {
	return &problem{Status: status, Detail: fmt.Sprintf(format, args...)}
}

func badRequestf(format string, args ...any) error {
	return problemf(http.StatusBadRequest, format, args...)
}

// statuses maps errors to statuses. The first match counts.
var statuses = []struct {
	cause  error
	status int
}{
	{relrdf.ErrForbidden, http.StatusForbidden},
	{relrdf.ErrNotAllowed, http.StatusForbidden},
	{relrdf.ErrPrecondition, http.StatusPreconditionFailed},
	{relrdf.ErrRemote, http.StatusBadGateway},
	{relrdf.ErrLimit, http.StatusUnprocessableEntity},
	{relrdf.ErrNoSpace, http.StatusInsufficientStorage},
	{relrdf.ErrReadOnly, http.StatusConflict},
	{relrdf.ErrReadOnlyDatabase, http.StatusConflict},
	{relrdf.ErrSourceChanged, http.StatusConflict},
	{relrdf.ErrExists, http.StatusConflict},
	{relrdf.ErrPosition, http.StatusConflict},
	{relrdf.ErrInUse, http.StatusConflict},
	{relrdf.ErrInvalid, http.StatusBadRequest},
	{relrdf.ErrNotFound, http.StatusNotFound},
	{relrdf.ErrUnavailable, http.StatusServiceUnavailable},
	{jobs.ErrBusy, http.StatusServiceUnavailable},
	{context.Canceled, statusClientLeft},
}

func problemOf(err error) problem {
	if known, ok := errors.AsType[*problem](err); ok {
		return *known
	}
	p := problem{Status: http.StatusInternalServerError, Detail: err.Error()}
	for _, entry := range statuses {
		if errors.Is(err, entry.cause) {
			p.Status = entry.status
			break
		}
	}
	if syntax, ok := errors.AsType[*rdf.SyntaxError](err); ok && p.Status == http.StatusBadRequest {
		p.Line, p.Column = syntax.Line, syntax.Column
	}
	if invalid, ok := errors.AsType[*relrdf.SchemaError](err); ok {
		p.Faults = invalid.Faults
	}
	return p
}

// explain turns an error into what the caller may be told, and notes it for the log.
func (c *call) explain(err error) problem {
	if cause := context.Cause(c.ctx); errors.Is(cause, errShutdown) {
		err = cause
	}
	err = backends.Classify(err)
	p := problemOf(err)
	p.Type, p.Title, p.Instance = "about:blank", http.StatusText(p.Status), c.r.URL.EscapedPath()
	p.Detail = redact.Passwords(p.Detail)
	if p.Status >= http.StatusInternalServerError {
		c.failure = p.Detail
	}
	// A database's message may quote data, or name hosts.
	onView := c.store != nil && c.store.Info().View
	outsider := !c.who.signedIn() || c.limited || onView && !c.who.Admin
	switch {
	case outsider && p.Status == http.StatusInternalServerError:
		p.Detail = "the request failed in the server; its log has the cause"
	case outsider && errors.Is(err, relrdf.ErrUnavailable):
		p.Detail = "the database is unavailable; try again later"
	case !c.who.Admin && errors.Is(err, relrdf.ErrSourceChanged):
		p.Detail = "the view no longer fits its source; ask an administrator"
	}
	return p
}

func (c *call) fail(err error) {
	if errors.Is(err, errNotModified) {
		c.w.WriteHeader(http.StatusNotModified)
		return
	}
	p, header := c.explain(err), c.w.Header()
	header.Del("ETag")
	header.Del("Location")
	switch p.Status {
	case http.StatusUnauthorized:
		// A page that signs in by itself must not get the browser's dialog.
		if c.r.Header.Get("X-Requested-With") == "" {
			header.Add("WWW-Authenticate", `Basic realm="relrdf", charset="UTF-8"`)
		}
		header.Add("WWW-Authenticate", `Bearer realm="relrdf"`)
	case http.StatusServiceUnavailable:
		header.Set("Retry-After", "5")
	}
	_ = c.writeJSON(p.Status, problemType, p) // the client has left
}
