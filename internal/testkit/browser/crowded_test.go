package browser

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// checkAnAveragedReadout compares a drawn cell with the mean of predictions all over it.
func checkAnAveragedReadout(t *testing.T, p *page, tailfield, dir string) {
	lon, lat, shown := p.pointAtCell()
	if caution := p.evaluate(`document.getElementById("map-readout").children[3].textContent`); !strings.Contains(caution, "The average of about") {
		t.Errorf("the readout does not say that it is an average: %q", caution)
	}
	side, sites := p.numbers(`[width / map.cols, height / map.rows]`), "lon,lat\n"
	for _, across := range []float64{-0.25, 0.25} {
		for _, up := range []float64{-0.25, 0.25} {
			sites += fmt.Sprintf("%v,%v\n", lon+across*side[0], lat+up*side[1])
		}
	}
	var want float64
	for _, value := range columnOf(t, run(t, tailfield, "predict", dir, "--at", writeFile(t, "sites.csv", sites), "--date", "1985-12"), "estimate") {
		want += value / 4
	}
	if got, err := strconv.ParseFloat(strings.ReplaceAll(shown, "−", "-"), 64); err != nil || math.Abs(got-want) > 0.06 {
		t.Errorf("the cell reads %q, and the predictions in it average %v", shown, want)
	}
}

func checkThatAKeyPicksOutItsLine(t *testing.T, p *page) {
	const faded = `[".follows:focus path.faded", ".follows:not(:focus) path:not(.faded)", "path.faded:not(.follows path)"].map((s) => document.querySelector(".follows").closest("figure").querySelectorAll(s).length)`
	p.evaluate(`document.querySelector(".follows").focus(); ""`)
	if n := p.numbers(faded); n[0] != 0 || n[1] != 0 || n[2] == 0 {
		t.Errorf("with the focus on a key, %v of its own lines are faded, %v of the other keys are not, and %v curves are", n[0], n[1], n[2])
	}
	p.evaluate(`document.activeElement.blur(); ""`)
	if n := p.numbers(faded); n[2] != 0 {
		t.Errorf("%v curves stay faded", n[2])
	}
}

// checkTablesOnPaper lays the page out as the printer would, in A4's width within its margins.
func checkTablesOnPaper(t *testing.T, p *page) {
	p.evaluate(`dispatchEvent(new Event("beforeprint")); ""`)
	p.onPaper()
	got := p.numbers(`[document.body.getBoundingClientRect().right, ...[...document.querySelectorAll("table")].map((t) => t.getBoundingClientRect().right)]`)
	if widest := slices.Max(got[1:]); widest > got[0]+1 {
		t.Errorf("a table ends at %v, and the paper at %v", widest, got[0])
	}
}
