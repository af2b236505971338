package work

import (
	"context"
	"sync"
	"time"
)

// A Forecaster is told once, early in a long stage, how long the rest of it will take.
type Forecaster func(stage string, left time.Duration)

type (
	forecasterKey struct{}
	paceKey       struct{}
)

// A stage is watched for a while, and is long if so much is then left.
const watched, long = 5 * time.Second, 30 * time.Second

// WithForecaster returns a context whose paced stages report to f.
func WithForecaster(ctx context.Context, f Forecaster) context.Context {
	return context.WithValue(ctx, forecasterKey{}, f)
}

type pace struct {
	mu          sync.Mutex
	began       time.Time
	done, total float64
	tell        func(left time.Duration) // nil once it has told
}

// Paced begins a stage of so much work. Unlike a Tracker's steps, which may take minutes
// each, that work is counted by the code deep inside them, and only if that code is slow.
func Paced(ctx context.Context, stage string, total int) context.Context {
	f, _ := ctx.Value(forecasterKey{}).(Forecaster)
	if f == nil {
		return ctx
	}
	return context.WithValue(ctx, paceKey{}, &pace{began: time.Now(), total: float64(total), tell: func(left time.Duration) { f(stage, left) }})
}

// Advance counts some work of the context's paced stage as done, if it has one.
func Advance(ctx context.Context, amount float64) {
	p, _ := ctx.Value(paceKey{}).(*pace)
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done += amount
	spent := time.Since(p.began)
	left := time.Duration(float64(spent) * (p.total - p.done) / p.done)
	if p.tell != nil && spent >= watched && left >= long {
		p.tell(left)
		p.tell = nil
	}
}
