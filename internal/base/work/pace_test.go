package work

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyALongStageIsForecastAndOnlyOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for seconds, want := range map[int][]time.Duration{20: nil, 600: {595 * time.Second}} {
			var told []time.Duration
			ctx := WithForecaster(context.Background(), func(_ string, left time.Duration) { told = append(told, left) })
			ctx = Paced(ctx, "mapping", seconds)
			for range seconds {
				time.Sleep(time.Second)
				Advance(ctx, 1)
			}
			if !slices.Equal(told, want) {
				t.Errorf("a stage of %d seconds was forecast as %v, want %v", seconds, told, want)
			}
		}
	})
}
