package api

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/precondition"
)

// resource is something that can be edited, as it is at one moment.
type resource struct {
	value   any
	version string
	// whole is the version of the list that shows the resource, if there is one. A change accepts it in place of the
	// resource's own, so that a client who has the list need not fetch each entry.
	whole string
}

// editable describes a kind of resource, and makes the handlers that honour its ETag.
type editable struct {
	// read returns the resource that the request names. If that does not exist, it returns ErrNotFound, and only the
	// field whole of its result counts.
	read func(*call) (resource, error)
	// value is a value of the resource's JSON type.
	value any
}

// versionOf is a digest of values that JSON can hold.
func versionOf(values ...any) string {
	digest := sha256.New()
	_ = json.NewEncoder(digest).Encode(values) // neither side can fail
	return hex.EncodeToString(digest.Sum(nil)[:16])
}

// resourceOf returns a resource whose version covers its value and any state that the value does not show.
func resourceOf(value any, unseen ...any) resource {
	return resource{value: value, version: versionOf(value, unseen)}
}

func (r resource) in(list resource) resource {
	r.whole = list.version
	return r
}

// show returns the handler of a GET.
func (e editable) show() handler {
	return handler{versioned: true, gives: e.value, handle: func(c *call) (any, error) {
		now, err := e.read(c)
		if err != nil {
			return nil, err
		}
		return now.value, c.serveVersion(now.version)
	}}
}

// guard makes a handler's change evaluate the request's preconditions, once the change holds its lock.
func (e editable) guard(h handler) handler {
	handle := h.handle
	h.versioned, h.handle = true, func(c *call) (any, error) {
		e.expect(c)
		return handle(c)
	}
	return h
}

// change is like guard, but replies with the changed resource and its ETag.
func (e editable) change(h handler) handler {
	handle := h.handle
	h.gives, h.handle = e.value, func(c *call) (any, error) {
		_, err := handle(c)
		if err := c.refresh(err); err != nil {
			return nil, err
		}
		now, err := e.read(c)
		c.setETag(now.version)
		return now.value, err
	}
	return e.guard(h)
}

// expect puts the check of the request's preconditions in its context, where the change will find it.
func (e editable) expect(c *call) {
	if c.hasPreconditions() {
		c.ctx = precondition.With(c.ctx, func() error { return e.check(c) })
	}
}

func (e editable) check(c *call) error {
	if err := c.refresh(nil); err != nil {
		return err
	}
	now, err := e.read(c)
	version, _, _ := strings.Cut(now.version, variantMark)
	creates := c.r.Method == http.MethodPut || c.r.Method == http.MethodPost
	if creates && errors.Is(err, relrdf.ErrNotFound) {
		version = ""
	} else if err != nil {
		return err
	}
	given := strings.Join(append(c.r.Header.Values("If-Match"), c.r.Header.Values("If-None-Match")...), ",")
	if now.whole != "" && strings.Contains(given, `"`+now.whole+`"`) {
		version = now.whole
	}
	return c.checkPreconditions(version)
}

// first returns the first of a list's entries that matches, or the error missing.
func first[T any](entries []T, matches func(T) bool, missing error) (entry T, err error) {
	if i := slices.IndexFunc(entries, matches); i >= 0 {
		return entries[i], nil
	}
	return entry, missing
}
