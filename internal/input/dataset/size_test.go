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

// nearlyEmpty has one station that reports on each of n dates, and n that report once.
func nearlyEmpty(n int) files {
	var text strings.Builder
	text.WriteString("station,x,y,date,value\n")
	for j := range n {
		fmt.Fprintf(&text, "s%d,%d,0,%d,%d\nlong,0,1,%[3]d,%[3]d\n", j, j, j, j%97)
	}
	return files{"obs": text.String()}
}

func TestANearlyEmptyPanelIsReadIfItCanBeFitted(t *testing.T) {
	t.Setenv(memory.Variable, "8")
	d, err := read(t, nearlyEmpty(3200))
	must(t, err)
	if s := d.Summary; s.Stations != 3201 || s.Values != 6400 || !strings.Contains(fmt.Sprint(s.Warnings), "6400 readings fill under 1 in 100") {
		t.Errorf("got %d stations and %d values, and the warnings %q", s.Stations, s.Values, s.Warnings)
	}
}

func TestANearlyEmptyPanelIsNeverMadeIfItCannotBeFitted(t *testing.T) {
	t.Setenv(memory.Variable, "8")
	contents := nearlyEmpty(5000)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if _, err := read(t, contents); !fault.IsInput(err) || !strings.Contains(err.Error(), "data.min_values") {
		t.Errorf("got %v", err)
	}
	d, err := read(t, contents, "data.min_values=2")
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
