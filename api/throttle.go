package api

import (
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"strconv"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"
)

// These are how many sign-ins may fail at once, and then in each minute. A user's failures are counted for each
// address, so that a stranger cannot lock the user out.
const (
	failuresForUser    = 10
	failuresForAddress = 100
)

// throttle counts failed sign-ins.
type throttle struct {
	failures *lru.Cache[string, *rate.Limiter]
	// turns bounds the concurrent attempts from one address, since an attempt counts only once it has failed.
	turns *lru.Cache[string, chan struct{}]
}

func newThrottle() *throttle {
	const remembered = 20_000
	failures, _ := lru.New[string, *rate.Limiter](remembered) // fails only for a size of 0
	turns, _ := lru.New[string, chan struct{}](remembered)
	return &throttle{failures, turns}
}

func getOrAdd[V any](cache *lru.Cache[string, V], key string, fresh V) V {
	if earlier, found, _ := cache.PeekOrAdd(key, fresh); found {
		cache.Get(key) // keeps it recent
		return earlier
	}
	return fresh
}

func (t *throttle) allowance(key string, perMinute int) *rate.Limiter {
	return getOrAdd(t.failures, key, rate.NewLimiter(rate.Every(time.Minute/time.Duration(perMinute)), perMinute))
}

// clientNetwork is the client's address, or for IPv6 the network that one host may own.
func clientNetwork(r *http.Request) string {
	address, err := netip.ParseAddrPort(r.RemoteAddr)
	if err != nil {
		return r.RemoteAddr
	}
	if ip := address.Addr().Unmap(); ip.Is4() {
		return ip.String()
	}
	return netip.PrefixFrom(address.Addr(), 64).Masked().String()
}

// attempt runs a check of a user's secret, unless too many have failed.
func attempt(c *call, user string, check func() error) error {
	t, network := c.server.throttle, clientNetwork(c.r)
	turn := getOrAdd(t.turns, network, make(chan struct{}, 2))
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-c.ctx.Done():
		return c.ctx.Err()
	}
	allowances := []*rate.Limiter{
		t.allowance(network, failuresForAddress), t.allowance(fmt.Sprintf("%s %.64s", network, user), failuresForUser),
	}
	for _, allowance := range allowances {
		if left := allowance.Tokens(); left < 1 {
			seconds := int((1-left)/float64(allowance.Limit())) + 1
			c.w.Header().Set("Retry-After", strconv.Itoa(seconds))
			return problemf(http.StatusTooManyRequests, "too many sign-ins have failed; try again in %d s", seconds)
		}
	}
	err := check()
	if errors.Is(err, errWrongCredentials) {
		for _, allowance := range allowances {
			allowance.Reserve()
		}
	}
	return err
}
