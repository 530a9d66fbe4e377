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
