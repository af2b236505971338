package dataset

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// limitForms all hold one reading under 0.5, one over 100 and an exact one.
var limitForms = []string{
	"station,date,value\n007,2020-01-12,<0.5\n007,2020-01-13,>100\n012,2020-01-13,4\n",
	"station;date;value\n007;2020-01-12;< 0,5\n007;2020-01-13;>= 100\n012;2020-01-13;4\n",
	"station,date,value\n012,2020-01-13,4\n007,2020-01-12,<0.5\n007,2020-01-13,>100\n",
	"date,007,012\n2020-01-12,≤0.5,\n2020-01-13,≥100,4\n",
	"station,date,lead\n007,2020-01-12,\"<=0.50\"\n007,2020-01-12,<0.5\n007,2020-01-13,>1e2\n012,2020-01-13,4\n012,2020-01-12,<NA>\n",
}

func TestLimitsAreReadWithTheirSides(t *testing.T) {
	for _, text := range limitForms {
		d, err := read(t, files{"obs": text, "st": stations})
		must(t, err)
		if got := fmt.Sprint(d.Panel.Values.Data, d.Panel.Sides.Data, d.Summary.Censored); got != "[0.5 NaN 100 4] [-1 0 1 0] 2" {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

func TestTheConfigCanMakeALimitMissingOrATrace(t *testing.T) {
	d, err := read(t, files{"obs": limitForms[0], "st": stations}, `data.missing=[">100"]`, `data.trace=["<0.5"]`)
	must(t, err)
	if got := fmt.Sprint(d.Panel.Values.Data, d.Panel.Sides.Rows); got != "[0 NaN NaN 4] 0" {
		t.Error(got)
	}
}

func TestALimitWithoutItsNumberIsRefused(t *testing.T) {
	for _, word := range []string{"<LOD", "BDL", "<"} {
		_, err := read(t, files{"obs": clean + "012,2020-01-12," + word + "\n", "st": stations})
		if err == nil || !strings.Contains(err.Error(), "write it like <0.5") {
			t.Errorf("%s: %v", word, err)
		}
	}
}

func TestAMeanIsALimitIfMostOfItsReadingsAre(t *testing.T) {
	text := "station,date,value\n007,2020-01-01,<2\n007,2020-01-02,<2\n007,2020-01-03,5\n012,2020-01-01,<2\n012,2020-01-02,6\n012,2020-01-03,5\n"
	d, err := read(t, files{"obs": text, "st": stations}, "data.average=month")
	must(t, err)
	warned := slices.ContainsFunc(d.Summary.Warnings, func(w string) bool { return strings.Contains(w, "averaged with other readings in 2 values") })
	if got := fmt.Sprintf("%.3g %v", d.Panel.Values.Data, d.Panel.Sides.Data); got != "[3 4] [-1 0]" || !warned {
		t.Error(got, d.Summary.Warnings)
	}
}

func TestCensoredReadingsAreNotFaultyForBeingAlike(t *testing.T) {
	for _, dry := range []string{"0", "<0.1"} {
		text, list := "date,a,b,c,d,e\n", "station,x,y\na,0,0\nb,1,0\nc,0,1\nd,1,1\ne,2,2\n"
		for day := range 60 {
			wet := slices.Repeat([]string{dry}, 5) // a and b never get any
			for j := 2; j < 5 && day%3 == 0; j++ {
				wet[j] = fmt.Sprint(1 + day + 100*j)
			}
			text += fmt.Sprintf("%d,%s\n", day, strings.Join(wet, ","))
		}
		d, err := read(t, files{"obs": text, "st": list})
		must(t, err)
		if err := d.Modellable(); err != nil || len(d.Summary.Warnings) != 1 || !strings.Contains(d.Summary.Warnings[0], "at 2 stations (a, b)") {
			t.Errorf("%s: %v, %q", dry, err, d.Summary.Warnings)
		}
	}
}

func TestAGaugeWithOneAmountIsStuckUnlessItIsOftenDry(t *testing.T) {
	// The gauge reads 0 on one day in so many. One that is always dry suits only a margin that censors.
	for every, want := range map[int]struct{ censored, exact bool }{1: {true, false}, 2: {true, true}, 80: {false, true}} {
		d, err := read(t, network(6, 80, func(station, day int, v float64) float64 {
			if station == 2 {
				return 1.5 * float64(min(1, day%every))
			}
			return max(0, v+1)
		}))
		must(t, err)
		if err := d.Modellable(); (err == nil) != want.censored || d.BearsExactZeros() != want.exact {
			t.Errorf("dry one day in %d: got %v, and %v with exact zeros", every, err, d.BearsExactZeros())
		}
	}
}

func TestZerosThatAreNoRainAreRefusedByName(t *testing.T) {
	dead, negative := "date,a,b,c\n", "date,a,b,c\n40,0,0,-0.1\n"
	for day := range 40 {
		wet := max(0, day-30)
		dead, negative = dead+fmt.Sprintf("%d,0,%d,%d\n", day, day+7, 2*day+9), negative+fmt.Sprintf("%d,%d,%d,%d\n", day, wet, 2*wet, 3*wet)
	}
	for text, phrase := range map[string]string{dead: "station a always reads 0", negative: "station c reads -0.1 on 40"} {
		d, err := read(t, files{"obs": text, "st": "station,x,y\na,0,0\nb,1,0\nc,0,1\n"})
		must(t, err)
		if err := d.Modellable(); err == nil || !strings.Contains(err.Error(), phrase) {
			t.Errorf("got %v, want %q", err, phrase)
		}
	}
}
