package browser

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

// config takes the checkout and a model's name.
const config = `
data:
  stations: '%[1]s/cmd/tailfield/testdata/format-1/stations.csv'
  observations: '%[1]s/cmd/tailfield/testdata/format-1/observations.csv'
  holdout: 0.25
  units: °C
map: {resolution: 0.25, dates: [1985-12, 1987-07], max_distance: 1000}
covariance: {vertical: none}
margin: {covariates: []}
models: [{name: '%[2]s', family: gaussian}]
`

func TestTheReportInABrowser(t *testing.T) {
	chromium, tailfield := find(t, "chromium"), build(t)
	const name = `</script><b id=x>&\"`
	dir := filepath.Join(t.TempDir(), "out")
	run(t, tailfield, "run", writeFile(t, "config.yaml", fmt.Sprintf(config, checkout(t), name)), "--out", dir)
	p := openReport(t, chromium, dir)
	if got := p.evaluate(`document.querySelector("h1").textContent + document.getElementById("x")`); got != name+" is the only candidatenull" {
		t.Errorf("a model's name did not stay text: %s", got)
	}
	pictures := map[string]bool{}
	for _, view := range []struct {
		date, layer          int
		day, column, heading string
	}{{0, 0, "1985-12", "estimate", "Estimate (°C)"}, {1, 0, "1987-07", "estimate", "Estimate (°C)"}, {1, 1, "1987-07", "sd", "Standard deviation (°C)"}} {
		p.choose("map-date", view.date)
		p.choose("map-layer", view.layer)
		p.evaluate(`document.getElementById("map-reset").click(); ""`)
		pictures[p.evaluate(`document.querySelector("#map-canvas").toDataURL()`)] = true
		if got := p.evaluate(`document.querySelector("#map-legend h4").textContent`); got != view.heading {
			t.Errorf("the legend is headed %q, want %q", got, view.heading)
		}
		lon, lat, shown := p.pointAtCell()
		site := writeFile(t, "site.csv", fmt.Sprintf("station,lon,lat\nhere,%v,%v\n", lon, lat))
		want := columnOf(t, run(t, tailfield, "predict", dir, "--at", site, "--date", view.day), view.column)[0]
		got, err := strconv.ParseFloat(strings.NewReplacer("−", "-", " °C", "").Replace(shown), 64)
		if err != nil || math.Abs(got-want) > 0.06 {
			t.Errorf("%s on %s under the pointer is %q, and predict gives %v", view.column, view.day, shown, want)
		}
	}
	if len(pictures) != 3 {
		t.Errorf("3 views gave %d pictures", len(pictures))
	}
	t.Run("pin", func(t *testing.T) { checkThePin(t, p, dir) })
	t.Run("gestures", func(t *testing.T) { checkGestures(t, p) })
	t.Run("firefox", func(t *testing.T) { checkInFirefox(t, dir) })
	t.Run("latex", func(t *testing.T) { checkTheLaTeX(t, dir) })
	t.Run("phone", func(t *testing.T) { checkOnAPhone(t, p) })
	if faults := p.faultsSoFar(); len(faults) > 0 {
		t.Errorf("the page caused %q", faults)
	}
	p.evaluate(`console.error("on purpose"); ""`)
	if len(p.faultsSoFar()) == 0 {
		t.Error("the test does not hear the console")
	}
}

func TestASnapshotOnAPhone(t *testing.T) {
	chromium, tailfield, dir := find(t, "chromium"), build(t), filepath.Join(t.TempDir(), "out")
	samples := "x,y,value\n"
	for i := range 80 {
		x, y := float64(i*37%101), float64(i*61%97)
		samples += fmt.Sprintf("%v,%v,%v\n", x, y, math.Sin(x/15)+math.Cos(y/11)+math.Sin(float64(i*i))/3)
	}
	run(t, tailfield, "run", writeFile(t, "config.yaml", fmt.Sprintf("data: {observations: '%s'}", writeFile(t, "samples.csv", samples))), "--out", dir)
	checkOnAPhone(t, openReport(t, chromium, dir))
}

func checkOnAPhone(t *testing.T, p *page) {
	p.do(chromedp.EmulateViewport(360, 700))
	if width := p.evaluate(`String(document.documentElement.scrollWidth)`); width != "360" {
		t.Errorf("on a phone of 360 pixels the page takes %s", width)
	}
	sizes := p.numbers(`[...document.querySelectorAll("svg text")].filter((e) => e.checkVisibility() && e.getBoundingClientRect().width > 0).map((e) =>
		parseFloat(getComputedStyle(e).fontSize) * Math.hypot(e.getScreenCTM().a, e.getScreenCTM().b))`)
	if least := slices.Min(sizes); least < 10 {
		t.Errorf("a chart's label has %.1f pixels", least)
	}
}

// crowded takes the checkout and a list of models. Its map is finer than the page can keep.
const crowded = `
data:
  stations: '%[1]s/cmd/tailfield/testdata/format-1/stations.csv'
  observations: '%[1]s/cmd/tailfield/testdata/format-1/observations.csv'
  holdout: 0.25
map: {resolution: 0.01, dates: [1985-12, 1987-07], max_distance: 1000, formats: [geotiff]}
covariance: {vertical: none}
margin: {covariates: []}
scores:
  periods:
    - {name: the first winter of the record, from: 1985-12, to: 1986-02}
    - {name: the spring that followed it, from: 1986-03, to: 1986-05}
    - {name: the summer that followed that, from: 1986-06, to: 1986-08}
    - {name: the autumn of the same year, from: 1986-09, to: 1986-11}
    - {name: the second winter of the record, from: 1986-12, to: 1987-02}
models: [%[2]s]
`

func TestACrowdedReport(t *testing.T) {
	chromium, tailfield := find(t, "chromium"), build(t)
	var models []string
	for i, family := range slices.Repeat([]string{"gaussian", "student-t", "m1"}, 4) {
		models = append(models, fmt.Sprintf("{name: %s_with_a_long_name_and_its_power_held_%d, family: %[1]s, fixed: {power: %.1[3]f}}", family, i, 0.5+0.1*float64(i)))
	}
	dir := filepath.Join(t.TempDir(), "out")
	run(t, tailfield, "run", writeFile(t, "config.yaml", fmt.Sprintf(crowded, checkout(t), strings.Join(models, ", "))), "--out", dir)
	p := openReport(t, chromium, dir)
	t.Run("average", func(t *testing.T) { checkAnAveragedReadout(t, p, tailfield, dir) })
	t.Run("lines", func(t *testing.T) { checkThatAKeyPicksOutItsLine(t, p) })
	t.Run("paper", func(t *testing.T) { checkTablesOnPaper(t, p) })
	t.Run("latex", func(t *testing.T) { checkTheLaTeX(t, dir) })
	if faults := p.faultsSoFar(); len(faults) > 0 {
		t.Errorf("the page caused %q", faults)
	}
}

// find skips the test without a program, but never in CI.
func find(t *testing.T, program string) string {
	path, err := exec.LookPath(program)
	if err != nil && os.Getenv("CI") == "" {
		t.Skipf("needs %s", program)
	}
	must(t, err)
	return path
}

func checkout(t *testing.T) string {
	dir, err := filepath.Abs("../../..")
	must(t, err)
	return dir
}

// build returns the program of this checkout.
func build(t *testing.T) string {
	dir := t.TempDir()
	run(t, "go", "build", "-C", checkout(t), "-o", dir, "./cmd/tailfield")
	return filepath.Join(dir, "tailfield")
}

func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, &stderr)
	}
	return string(out)
}

func writeFile(t *testing.T, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(text), 0o644))
	return path
}

// columnOf reads the numbers in a column of a CSV table.
func columnOf(t *testing.T, table, column string) (values []float64) {
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	must(t, err)
	for _, row := range rows[1:] {
		value, err := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
		must(t, err)
		values = append(values, value)
	}
	return values
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
