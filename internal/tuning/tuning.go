// Package tuning lets tests and benchmarks turn the translator's optimisations off, to show that they change no answer
// and to measure what they gain.
//
// Those tests call the public API, which must not offer such switches, so the switches travel in the context. Only
// package querymap reads them.
package tuning

import (
	"context"
	"slices"
	"strings"
)

// Switches says which optimisations are off. In the zero value, all are on.
type Switches struct {
	// Plain turns every optimisation off.
	Plain bool
	// rulesOff is a comma-separated list, so that Switches can be part of a map's key.
	rulesOff string
}

type key struct{}

// Of returns the switches of a context.
func Of(ctx context.Context) Switches {
	switches, _ := ctx.Value(key{}).(Switches)
	return switches
}

// Skips reports whether the rule of that name is off.
func (s Switches) Skips(rule string) bool {
	return s.Plain || s.rulesOff != "" && slices.Contains(strings.Split(s.rulesOff, ","), rule)
}

// WithoutRules returns a context in which only the named rules are off.
func WithoutRules(ctx context.Context, names ...string) context.Context {
	return context.WithValue(ctx, key{}, Switches{rulesOff: strings.Join(names, ",")})
}

// WithPlain returns a context in which all optimisations are off if plain is set, and all are on otherwise.
func WithPlain(ctx context.Context, plain bool) context.Context {
	return context.WithValue(ctx, key{}, Switches{Plain: plain})
}
