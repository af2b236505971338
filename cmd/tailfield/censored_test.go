package main

import (
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

const rainExample = "../../examples/rain/config.yaml"

// aSeason keeps the rain example quick.
var aSeason = []string{"--set", "data.to=2021-04-30", "--set", "models=[gaussian]"}

func TestRainInEveryCommand(t *testing.T) {
	t.Parallel()
	out, sites := t.TempDir(), writeFile(t, t.TempDir(), "sites.csv", "station,x,y,elevation\nfarm,60,50,1000\n")
	wantPhrases(t, succeed(t, append([]string{"run", rainExample, "--out", out}, aSeason...)...), "margin.family: rain", "Brier", "Monte Carlo error")
	r := readResult(t, out)
	if m := r.Models[0]; !(*m.LogLikelihoodError > 0 && *m.LogLikelihoodError < 0.5) || m.StdErrors["range"] == 0 ||
		!(m.Delta.Rho < 2*m.NoiseFloor.Rho) || !(m.Holdout.Rain.BrierWet < r.Baselines[0].Holdout.Rain.BrierWet) {
		t.Errorf("got %+v with %+v", m, m.Holdout.Rain)
	}
	wantPhrases(t, readFile(t, out, "report.html"), "Is the chance of rain honest?", "Brier scores")

	t.Run("a date that is dry everywhere is nearly certainly dry", func(t *testing.T) {
		p := parseCSV(t, succeed(t, "predict", out, "--at", sites, "--date", "2021-01-09", "--above", "0", "--below", "0"))[0]
		if p.number(t, "above_0") > 0.03 || p["q0.95"] != "0" || p["below_0"] != "0" || !(p.number(t, "estimate") > 0) {
			t.Error(p)
		}
	})

	t.Run("draws follow the prediction", func(t *testing.T) {
		for _, p := range parseCSV(t, succeed(t, "predict", out, "--at", sites, "--date", "2021-01-01..2021-01-04", "--above", "0")) {
			const draws = 4000
			var wet, mean float64
			for _, d := range parseCSV(t, succeed(t, "simulate", out, "--at", sites, "--date", p["date"], "--draws", strconv.Itoa(draws))) {
				wet, mean = wet+min(1, math.Ceil(d.number(t, "value")))/draws, mean+d.number(t, "value")/draws
			}
			if math.Abs(wet-p.number(t, "above_0")) > 0.03 || math.Abs(mean-p.number(t, "estimate")) > 0.08*p.number(t, "sd")+0.01 {
				t.Errorf("%.3f of the draws are wet, and their mean is %.3f; the prediction is %v", wet, mean, p)
			}
		}
	})

	t.Run("wet spells are as many and as long as they were", func(t *testing.T) {
		r := parseCSV(t, succeed(t, "risk", out, "--at", "../../examples/rain/stations.csv", "--above", "0", "--draws", "5000"))[0]
		for _, count := range []string{"steps", "episodes"} {
			if seen := r.number(t, "observed_"+count); math.Abs(r.number(t, "stations_"+count)/seen-1) > 0.25 {
				t.Errorf("%s: %v", count, r)
			}
		}
	})

	t.Run("the uniforms give the same fit again", func(t *testing.T) {
		again := t.TempDir()
		succeed(t, append([]string{"fit", rainExample, "--out", again, "--set", "data.holdout=", "--set", "margin.family=uniform",
			"--set", "data.observations=" + filepath.Join(out, "uniforms.csv")}, aSeason...)...)
		if got, want := *readResult(t, again).Models[0].LogLikelihood, *r.Models[0].LogLikelihood; math.Abs(got-want) > 0.5 {
			t.Errorf("the log-likelihood is %.2f, want %.2f", got, want)
		}
	})
}

// limitedNetwork writes the readings of a small network that lie under their median as that limit.
func limitedNetwork(t *testing.T, more string) (config string, limit float64) {
	config = smallNetwork(t, 12, 90, more)
	path := must.Get(filepath.Glob(filepath.Join(filepath.Dir(config), "obs*")))[0]
	rows := parseCSV(t, readFile(t, path))
	for _, r := range rows {
		limit += r.number(t, "value") / float64(len(rows))
	}
	limit, text := math.Round(limit), "station,date,value\n"
	for _, r := range rows {
		if r.number(t, "value") < limit {
			r["value"] = fmt.Sprint("<", limit)
		}
		text += r["station"] + "," + r["date"] + "," + r["value"] + "\n"
	}
	writeFile(t, filepath.Dir(path), filepath.Base(path), text)
	return config, limit
}

func TestDetectionLimitsAreKeptAndNeverSentAsReadings(t *testing.T) {
	plain := filepath.Join(pythonExample(t), "gaussian.py")
	config, limit := limitedNetwork(t, fmt.Sprintf("models: [{family: m2, reflect: true, fixed: {beta_1: 0, beta_2: 0}}, {name: plain, plugin: %q}]\nmap: {resolution: 0.5}\n", plain))
	one, two := t.TempDir(), t.TempDir()
	succeed(t, "run", config, "--out", one, "--jobs", "1", "--set", "data.holdout=0.2")
	succeed(t, "run", config, "--out", two, "--jobs", "3", "--set", "data.holdout=0.2")
	r := readResult(t, one)
	if m := r.Model("plain"); m.Status != result.Failed || !strings.Contains(m.Reason, "cannot take censored readings") || r.Data.Censored < 300 {
		t.Errorf("%d values are censored, and the plugin without the ability has %+v", r.Data.Censored, m.Fit)
	}
	if readFile(t, one, "result.json") != readFile(t, two, "result.json") {
		t.Error("the result depends on the jobs")
	}
	wantPhrases(t, readFile(t, one, "maps", "stations.geojson"), `"limit_`)
	// On the lowest date the stored limits must still be limits, or the estimate would lie at them.
	p := parseCSV(t, succeed(t, "predict", one, "--at", writeFile(t, t.TempDir(), "s.csv", "lon,lat,elevation\n11,46,500\n"), "--date", "lowest"))[0]
	if !(p.number(t, "estimate") < limit-0.5*p.number(t, "sd")) {
		t.Errorf("under the limit %g the prediction is %v", limit, p)
	}
	for key, phrase := range map[string]string{
		"margin.family=ranks": "a ranks margin cannot take", "estimator=full": "use estimator: ifm", "preset=paper": "cannot be a lag",
		fmt.Sprintf("models=[{plugin: %q}]", plain): "cannot take censored readings",
	} {
		refuse(t, []string{"fit", config, "--out", t.TempDir(), "--set", key}, phrase)
	}
}

func TestBoundsHoldEveryQuantileAndDraw(t *testing.T) {
	t.Parallel()
	config, limit := smallNetwork(t, 12, 90, "models: [gaussian]\n"), 0.0
	sites := writeFile(t, t.TempDir(), "s.csv", "lon,lat,elevation\n11,46,500\n")
	for _, p := range parseCSV(t, succeed(t, "predict", fitInto(t, "fit", config), "--at", sites)) {
		limit += p.number(t, "q0.95") / 90
	}
	out, level, reached := t.TempDir(), fmt.Sprint(math.Round(limit)), 0
	succeed(t, "fit", config, "--out", out, "--set", "margin.bounds.upper="+level)
	for _, p := range parseCSV(t, succeed(t, "predict", out, "--at", sites, "--above", level)) {
		if p["q0.95"] == level {
			reached++
		}
		if p.number(t, "q0.95") > math.Round(limit) || p.number(t, "estimate") > math.Round(limit) || p["above_"+level] != "0" {
			t.Fatalf("the bound is %s, and the prediction %v", level, p)
		}
	}
	for _, d := range parseCSV(t, succeed(t, "simulate", out, "--unconditional")) {
		if d.number(t, "value") > math.Round(limit) || reached == 0 {
			t.Fatalf("%d quantiles reach the bound %s, and a draw is %v", reached, level, d)
		}
	}
}

func TestATailIsFittedToNothingElse(t *testing.T) {
	t.Parallel()
	config := smallNetwork(t, 10, 120, "models: [gaussian]\nmap: {resolution: 0.5}\n")
	for tail, sign := range map[string]string{"0.8": "<", "0.2": ">"} {
		out := t.TempDir()
		succeed(t, "run", config, "--out", out, "--set", "tail="+tail)
		uniforms := readFile(t, out, "uniforms.csv")
		cells := float64(10 * (strings.Count(uniforms, "\n") - 1))
		if share := float64(strings.Count(uniforms, ","+sign)) / cells; math.Abs(share-0.8) > 0.08 || readResult(t, out).Models[0].LogLikelihoodError == nil {
			t.Errorf("tail %s: %.2f of the scores are censored", tail, share)
		}
	}
	refuse(t, []string{"fit", config, "--out", t.TempDir(), "--set", "tail=0.999"}, "too few to fit to")
	refuse(t, []string{"fit", config, "--set", "tail=90"}, "tail", "0.9")
}

var rainData, plainData = flag.String("rain", "", "a folder of rain, for BenchmarkRain"), flag.String("plain", "", "one of exact readings on the same network")

// BenchmarkRain reports the time of a default run on rain over that on exact readings. Each folder has stations.csv, observations.csv and holdout.txt.
func BenchmarkRain(b *testing.B) {
	if *rainData == "" || *plainData == "" {
		b.Skip("needs -rain FOLDER -plain FOLDER")
	}
	var wall, processor [2]float64
	for b.Loop() {
		for i, dir := range []string{*rainData, *plainData} {
			text := fmt.Sprintf("data: {stations: %s/stations.csv, observations: %[1]s/observations.csv, holdout: %[1]s/holdout.txt}\n", must.Get(filepath.Abs(dir)))
			onClock, onProcessor := timed(b, process(b, "run", writeFile(b, b.TempDir(), "config.yaml", text), "--out", b.TempDir()))
			wall[i], processor[i] = wall[i]+onClock, processor[i]+onProcessor
		}
	}
	b.ReportMetric(wall[0]/float64(b.N), "s/rain")
	b.ReportMetric(wall[0]/wall[1], "x/plain")
	b.ReportMetric(processor[0]/processor[1], "x/plain-cpu")
}
