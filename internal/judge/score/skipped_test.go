package score

import (
	"testing"

	"github.com/tailfield/tailfield/framework"
)

func TestAShortRecordIsScored(t *testing.T) {
	for times, want := range map[int]int{1: 1, 10: 10, 15: 10, 20: 10, 50: 40} {
		p := &framework.Panel{Calendar: framework.Calendar{Times: make([]int, times)}, Values: framework.NewMatrix(times, 1)}
		if rows := scoredRows(p); len(rows) != want || rows[want-1] != times-1 {
			t.Errorf("of %d rows, %v are scored; want the last %d", times, rows, want)
		}
	}
}
