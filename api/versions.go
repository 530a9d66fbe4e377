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
	// whole is the version of the list that shows it, if there is one. That can stand for its own in a change, so a
	// client need not fetch each entry of a list that it has.
	whole string
}

// reader reads a resource. For one that does not exist it returns ErrNotFound, and of the rest only whole counts.
type reader func(*call) (resource, error)

// versionOf is a digest of values that JSON can hold.
func versionOf(values ...any) string {
	digest := sha256.New()
	_ = json.NewEncoder(digest).Encode(values) // neither side can fail
	return hex.EncodeToString(digest.Sum(nil)[:16])
}

// resourceOf takes as the version the value, and whatever else a change may be about.
func resourceOf(value any, unseen ...any) resource {
	return resource{value: value, version: versionOf(value, unseen)}
}

func (r resource) in(list resource) resource {
	r.whole = list.version
	return r
}

// show is the handler of a GET.
func (read reader) show(c *call) error {
	now, err := read(c)
	if err == nil {
		err = c.serveVersion(now.version)
	}
	return c.reply(now.value, err)
}

// answer replies with the resource and its tag after a change, unless that has failed.
func (read reader) answer(c *call, failure error) error {
	if err := c.refresh(failure); err != nil {
		return err
	}
	now, err := read(c)
	if err == nil {
		c.setETag(now.version)
	}
	return c.reply(now.value, err)
}

// guard returns a handler whose change evaluates the request's preconditions once it has its lock.
func (read reader) guard(handle func(*call) error) func(*call) error {
	return func(c *call) error {
		read.expect(c)
		return handle(c)
	}
}

func (read reader) expect(c *call) {
	if c.hasPreconditions() {
		c.ctx = precondition.With(c.ctx, func() error { return read.check(c) })
	}
}

func (read reader) check(c *call) error {
	if err := c.refresh(nil); err != nil {
		return err
	}
	now, err := read(c)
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
