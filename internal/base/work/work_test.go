package work

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
)

func TestNestedLoopsKeepToTheLimit(t *testing.T) {
	for jobs := 1; jobs <= 3; jobs++ {
		ctx := WithJobs(t.Context(), jobs)
		var running, ran atomic.Int64
		err := Each(ctx, 5, func(int) error {
			return Each(ctx, 7, func(int) error {
				defer running.Add(-1)
				if n := running.Add(1); n > int64(jobs) {
					return fmt.Errorf("%d tasks ran at once", n)
				}
				runtime.Gosched()
				ran.Add(1)
				return nil
			})
		})
		if err != nil || ran.Load() != 35 {
			t.Errorf("%d jobs: %d tasks ran, %v", jobs, ran.Load(), err)
		}
	}
}

func TestOrderedKeepsTheOrderAndTheFirstError(t *testing.T) {
	first := errors.New("the first")
	var got []int
	err := Ordered(WithJobs(t.Context(), 2), 30, func(i int) (int, error) {
		switch {
		case i == 17:
			return 0, first
		case i > 17:
			return 0, errors.New("a later one")
		}
		return i, nil
	}, func(_, v int) error {
		got = append(got, v)
		return nil
	})
	if !errors.Is(err, first) || len(got) != 16 || !slices.IsSorted(got) {
		t.Errorf("got %v, %v", got, err)
	}
}
