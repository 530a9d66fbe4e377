package api

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/rs/cors"
)

// originPolicy decides what the pages of other sites may do with the server.
type originPolicy struct {
	listed   []string
	all      bool
	noAuth   bool
	sameSite *http.CrossOriginProtection
}

func newOriginPolicy(config Config) (originPolicy, error) {
	p := originPolicy{noAuth: config.NoAuth, sameSite: http.NewCrossOriginProtection()}
	for _, origin := range config.Origins {
		origin = strings.ToLower(strings.TrimSuffix(origin, "/"))
		u, err := url.Parse(origin)
		switch {
		case origin == "*":
			p.all = true
		case err == nil && isHTTP(origin) && origin == u.Scheme+"://"+u.Host && !strings.Contains(origin, "*"):
			p.listed = append(p.listed, origin)
		default:
			return p, fmt.Errorf("%q is not an origin; write it as https://host or https://host:port, or * for all",
				origin)
		}
	}
	if p.all && p.noAuth {
		return p, errors.New("a server without authentication cannot be open to every origin; list them")
	}
	if own, err := url.Parse(config.URL); err == nil && own.Host != "" {
		return p, p.sameSite.AddTrustedOrigin(own.Scheme + "://" + own.Host)
	}
	return p, nil
}

// withCORS answers preflights. Browsers are never told that they may send cookies.
func (p originPolicy) withCORS(next http.Handler) http.Handler {
	origins := p.listed
	if p.all {
		origins = []string{"*"}
	} else if len(origins) == 0 {
		return next
	}
	return cors.New(cors.Options{
		AllowedOrigins: origins,
		AllowedMethods: methods,
		AllowedHeaders: []string{
			"Accept", "Authorization", "Content-Type", "Content-Encoding", "X-Requested-With",
			"If-Match", "If-None-Match",
		},
		ExposedHeaders: []string{"Location", "Retry-After", "ETag", "Relrdf-Warning", "Relrdf-Added", "Relrdf-Deleted"},
		MaxAge:         600,
	}).Handler(next)
}

func (p originPolicy) lists(r *http.Request) bool {
	return slices.Contains(p.listed, strings.ToLower(r.Header.Get("Origin")))
}

// check refuses a request that a page of another site may not send. It reports whether the request comes from such a
// page and may change something.
func (p originPolicy) check(r *http.Request) (crossSite bool, err error) {
	if p.noAuth {
		// A site can point its own name at the loopback address, which is called DNS rebinding.
		if !IsLoopback(r.Host) {
			return false, problemf(http.StatusForbidden, "a server without authentication answers only to localhost "+
				"and loopback addresses, and the Host header names neither")
		}
		origin := r.Header.Get("Origin")
		_, host, _ := strings.Cut(origin, "://")
		if origin != "" && !strings.EqualFold(host, r.Host) && !p.lists(r) {
			return false, errOtherOrigin
		}
	}
	if p.sameSite.Check(r) == nil {
		return false, nil
	} else if !p.all && !p.lists(r) {
		return true, errOtherOrigin
	}
	return true, nil
}

var errOtherOrigin = problemf(http.StatusForbidden,
	"the request comes from a page of another origin, which the server does not allow")

// IsLoopback reports whether a host, which may have a port, is localhost or a loopback address.
func IsLoopback(address string) bool {
	if host, _, err := net.SplitHostPort(address); err == nil {
		address = host
	}
	ip, err := netip.ParseAddr(strings.Trim(address, "[]"))
	return strings.EqualFold(address, "localhost") || err == nil && ip.IsLoopback()
}
