package work

import "context"

// A Tracker is told that a stage of total steps begins. It returns the function
// to call after each step, from any goroutine, and the one to call at the end.
type Tracker func(stage string, total int) (step, done func())

type trackerKey struct{}

// WithTracker returns a context whose long stages report to t.
func WithTracker(ctx context.Context, t Tracker) context.Context {
	return context.WithValue(ctx, trackerKey{}, t)
}

// Track begins a stage with the context's tracker, if it has one.
func Track(ctx context.Context, stage string, total int) (step, done func()) {
	if t, _ := ctx.Value(trackerKey{}).(Tracker); t != nil {
		return t(stage, total)
	}
	return func() {}, func() {}
}
