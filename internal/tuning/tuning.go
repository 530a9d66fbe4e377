// Package tuning carries, in a context, switches for benchmarks and tests that
// are no part of the public API.
package tuning

import (
	"context"
	"strings"
)

type rulesKey struct{}

// WithoutRules returns a context whose queries are planned without the named rewrites.
func WithoutRules(ctx context.Context, names ...string) context.Context {
	return context.WithValue(ctx, rulesKey{}, strings.Join(names, ","))
}

// RulesOff returns the names given to WithoutRules, separated by commas.
func RulesOff(ctx context.Context) string {
	names, _ := ctx.Value(rulesKey{}).(string)
	return names
}

type plainKey struct{}

// WithPlain returns a context whose requests are planned with every optimisation turned off, or left on.
func WithPlain(ctx context.Context, plain bool) context.Context {
	return context.WithValue(ctx, plainKey{}, plain)
}

// Plain returns the value that was given to WithPlain.
func Plain(ctx context.Context) bool {
	plain, _ := ctx.Value(plainKey{}).(bool)
	return plain
}
