package api

import (
	"errors"
	"net/http"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/fault"
)

// errNotModified ends a GET or HEAD with the status 304.
var errNotModified = errors.New("not modified")

// entityTag matches one entry of If-Match or If-None-Match.
var entityTag = regexp.MustCompile(`^[\s,]*(W/)?"([^"]*)"[\s,]*`)

// variantMark separates a resource's version from the name of one of its representations, in an entity tag.
const variantMark = "+"

func (c *call) onlyReads() bool { return c.r.Method == http.MethodGet || c.r.Method == http.MethodHead }

// hasPreconditions reports whether the request has If-Match or If-None-Match.
func (c *call) hasPreconditions() bool {
	return len(c.r.Header.Values("If-Match"))+len(c.r.Header.Values("If-None-Match")) > 0
}

// setETag gives the reply the tag of a version, which has neither quotes nor variantMark.
func (c *call) setETag(version string) { c.w.Header().Set("ETag", `"`+version+`"`) }

// serveVersion tags the reply to a GET or HEAD, and checks the request's preconditions against that tag.
func (c *call) serveVersion(version string) error {
	c.setETag(version)
	return c.checkPreconditions(version)
}

// checkPreconditions evaluates If-Match and If-None-Match as RFC 9110 does. The version is empty if the resource does
// not exist. A change must call it in its own transaction, or another could come in between.
func (c *call) checkPreconditions(version string) error {
	if len(c.r.Header.Values("If-Match")) > 0 {
		if matches, err := listsVersion(c, "If-Match", version); err != nil {
			return err
		} else if !matches && version == "" {
			return unmet("If-Match asks for a resource that does not exist")
		} else if !matches {
			return unmet("the resource has changed since the version that If-Match names; read it again")
		}
	}
	matches, err := listsVersion(c, "If-None-Match", version)
	switch {
	case err != nil || !matches:
		return err
	case c.onlyReads():
		return errNotModified
	}
	return unmet("the resource exists in a version that If-None-Match rules out")
}

// refusePreconditions is for routes without an ETag, so that no client relies on a check that is not made.
func refusePreconditions(c *call) error {
	match, noneMatch := c.r.Header.Get("If-Match"), c.r.Header.Get("If-None-Match")
	if match != "" && (match != "*" || !c.onlyReads()) || noneMatch == "*" && !c.onlyReads() {
		return unmet("this route has no ETag, so it cannot honour If-Match or If-None-Match")
	}
	return nil
}

func unmet(cause string) error { return fault.Mark(errors.New(cause), relrdf.ErrPrecondition) }

// listsVersion reports whether a header lists a version. In a change, the tag of any representation counts.
func listsVersion(c *call, header, version string) (bool, error) {
	rest := strings.TrimSpace(strings.Join(c.r.Header.Values(header), ","))
	if rest == "*" {
		return version != "", nil
	}
	found := false
	for rest != "" {
		parts := entityTag.FindStringSubmatch(rest)
		if parts == nil {
			return false, badRequestf("%s must be * or a list of entity tags, each in double quotes", header)
		}
		weak, tag := parts[1] != "", parts[2]
		if !c.onlyReads() {
			tag, _, _ = strings.Cut(tag, variantMark)
		}
		found = found || version != "" && tag == version && (!weak || header == "If-None-Match")
		rest = rest[len(parts[0]):]
	}
	return found, nil
}
