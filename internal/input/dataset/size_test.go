package dataset

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/memory"
)

func TestANearlyEmptyPanelIsNeverMade(t *testing.T) {
	var text strings.Builder
	text.WriteString("station,x,y,date,value\n")
	for j := range 5000 {
		fmt.Fprintf(&text, "s%d,%d,0,%d,%d\nlong,0,1,%[3]d,%[3]d\n", j, j, j, j%97)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if _, err := read(t, files{"obs": text.String()}); !fault.IsInput(err) || !strings.Contains(err.Error(), "data.min_values") {
		t.Errorf("got %v", err)
	}
	d, err := read(t, files{"obs": text.String()}, "data.min_values=2")
	must(t, err)
	runtime.ReadMemStats(&after)
	if s := d.Summary; s.Stations != 1 || s.Values != 5000 || len(s.LeftOut) != 1 || s.LeftOut[0].Count != 5000 {
		t.Errorf("got %d stations and %d values, with %d omissions", s.Stations, s.Values, len(s.LeftOut))
	}
	if taken := after.TotalAlloc - before.TotalAlloc; taken > 100e6 {
		t.Errorf("reading took %d bytes, where the whole panel has 200 million", taken)
	}
}

func TestAPanelThatWillNotFitIsRefused(t *testing.T) {
	t.Setenv(memory.Variable, "0.00001")
	_, err := read(t, network(20, 40, unchanged))
	if !fault.IsInput(err) || !strings.Contains(err.Error(), "20 stations on 40 dates needs about") {
		t.Errorf("got %v", err)
	}
}

func TestACopyIsFoundInALargeNetwork(t *testing.T) {
	d, err := read(t, network(2100, enough, func(station, day int, v float64) float64 {
		if station == 3 || station == 2050 {
			return rising(day)
		}
		return v
	}))
	must(t, err)
	if _, ids := d.copies(); !slices.Equal(ids, []string{`"s2050"`}) {
		t.Errorf("got %v", ids)
	}
}
