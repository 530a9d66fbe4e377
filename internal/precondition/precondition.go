// Package precondition carries a request's condition to the place where its change holds the lock, so that nothing
// can come between the two.
package precondition

import "context"

type key struct{}

// With returns a context whose change goes ahead only if check returns nil. The check may read, and nothing else.
func With(ctx context.Context, check func() error) context.Context {
	return context.WithValue(ctx, key{}, check)
}

// Without returns a context for the steps before and after the one that decides.
func Without(ctx context.Context) context.Context { return With(ctx, nil) }

// Check runs the context's check, if it has one. The caller holds the lock, and has changed nothing yet.
func Check(ctx context.Context) error {
	if check, _ := ctx.Value(key{}).(func() error); check != nil {
		return check()
	}
	return nil
}
