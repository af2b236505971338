// Package work spreads tasks over a limited number of cores.
//
// A context carries the limit. Every running task holds one slot, also while a
// plugin computes for it, so the limit covers host and plugins together. A task
// that waits for tasks of its own lends them its slot, so loops may nest.
package work

import (
	"context"
	"hash/fnv"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
)

type slotsKey struct{}

// WithJobs returns a context whose tasks use at most jobs cores, or all for 0.
// The calling goroutine counts as the first task.
func WithJobs(ctx context.Context, jobs int) context.Context {
	if jobs <= 0 {
		jobs = runtime.GOMAXPROCS(0)
	}
	slots := make(chan struct{}, jobs)
	slots <- struct{}{}
	return context.WithValue(ctx, slotsKey{}, slots)
}

// WithDefaultJobs is WithJobs for a context that has no limit yet.
func WithDefaultJobs(ctx context.Context, jobs int) context.Context {
	if ctx.Value(slotsKey{}) != nil {
		return ctx
	}
	return WithJobs(ctx, jobs)
}

// Jobs returns the context's limit. Without one, tasks run one after another.
func Jobs(ctx context.Context) int {
	slots, _ := ctx.Value(slotsKey{}).(chan struct{})
	return max(1, cap(slots))
}

// Each runs task(0) to task(n−1), and returns the error of the lowest one that
// failed. No new task starts after a failure.
func Each(ctx context.Context, n int, task func(i int) error) error {
	errs := make([]error, n)
	var next atomic.Int64
	var failed atomic.Bool
	runNext := func() bool {
		if failed.Load() {
			return false
		}
		i := int(next.Add(1)) - 1
		if i >= n {
			return false
		}
		if errs[i] = ctx.Err(); errs[i] == nil {
			errs[i] = task(i)
		}
		if errs[i] != nil {
			failed.Store(true)
		}
		return true
	}
	share(ctx, min(n, Jobs(ctx)), runNext)
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// share calls step from several goroutines, each time with a slot, until it returns false.
func share(ctx context.Context, workers int, step func() bool) {
	if workers <= 1 {
		for more := true; more; {
			more = step()
		}
		return
	}
	slots := ctx.Value(slotsKey{}).(chan struct{})
	<-slots
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			for more := true; more; {
				slots <- struct{}{}
				more = step()
				<-slots
			}
		})
	}
	wg.Wait()
	slots <- struct{}{}
}

// Ordered produces n results in parallel and consumes them in order, holding
// only a few at a time.
func Ordered[T any](ctx context.Context, n int, produce func(i int) (T, error), consume func(i int, result T) error) error {
	results := make([]T, 4*Jobs(ctx))
	for first := 0; first < n; first += len(results) {
		batch := results[:min(len(results), n-first)]
		err := Each(ctx, len(batch), func(i int) (err error) {
			batch[i], err = produce(first + i)
			return err
		})
		if err != nil {
			return err
		}
		for i, result := range batch {
			if err := consume(first+i, result); err != nil {
				return err
			}
		}
		clear(batch)
	}
	return nil
}

// Seed derives a task's seed from the run's seed and the task's place alone, so
// that results do not depend on how the work is split.
func Seed(seed uint64, task string, place ...int) uint64 {
	text := append(strconv.AppendUint(nil, seed, 10), ' ')
	text = append(text, task...)
	for _, p := range place {
		text = strconv.AppendInt(append(text, ' '), int64(p), 10)
	}
	h := fnv.New64a()
	_, _ = h.Write(text) // a hash never fails
	return h.Sum64()
}
