package main

import (
	"flag"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/internal/testkit/needs"
)

const coloradoExample = "../../examples/colorado"

// inR runs a script of bench/ that needs a library. It returns the figures printed as name=value, the last of each name.
func inR(t testing.TB, library, script string, args ...string) map[string]float64 {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), needs.R(t, library), append([]string{"../../bench/" + script}, args...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
	figures := map[string]float64{}
	for _, match := range regexp.MustCompile(`(\w+)=(-?\d\S*)`).FindAllStringSubmatch(string(out), -1) {
		figures[match[1]] = must.Get(strconv.ParseFloat(match[2], 64))
	}
	return figures
}

// A paperJob is one family on the ranks of the Colorado example, for bench/paper.R and for Tailfield.
type paperJob struct{ dir, family, config string }

func newPaperJob(t testing.TB, family string) paperJob {
	dir := t.TempDir()
	inR(t, "base", "uniforms.R", coloradoExample, dir)
	return paperJob{dir, family, writeFile(t, dir, "config.yaml", `data: {stations: stations.csv, observations: uniforms.csv}
margin: {family: uniform}
covariance: {family: powered-exponential, nugget: false, vertical: none}
models: [{family: `+family+"}]\n")}
}

func (j paperJob) inR(t testing.TB, command string) map[string]float64 {
	return inR(t, "pbivnorm", "paper.R", command, j.family, filepath.Join(j.dir, "stations.csv"), filepath.Join(j.dir, "uniforms.csv"))
}

func TestThePaperScriptReachesTheSameMaximum(t *testing.T) {
	job := newPaperJob(t, "gaussian")
	out := fitInto(t, "fit", job.config)
	ours, theirs := *readResult(t, out).Models[0].LogLikelihood, job.inR(t, "fit")["loglik"]
	if math.Abs(ours-theirs) > 0.01 {
		t.Errorf("the log-likelihood is %v, and %v in R", ours, theirs)
	}
}

// threeTimes returns the mean seconds of a short command.
func threeTimes(b *testing.B, args ...string) (seconds float64) {
	for range 3 {
		wall, _ := timed(b, process(b, args...))
		seconds += wall / 3
	}
	return seconds
}

// BenchmarkPaperFit compares a fit of M1 from all its starts with one start of bench/paper.R.
func BenchmarkPaperFit(b *testing.B) {
	job, out := newPaperJob(b, "m1"), b.TempDir()
	for b.Loop() {
		ours, theirs := threeTimes(b, "fit", job.config, "--out", out), job.inR(b, "fit")
		b.ReportMetric(ours, "s/fit")
		b.ReportMetric(theirs["seconds"], "s/R")
		b.ReportMetric(theirs["seconds"]/ours, "x-faster")
		b.ReportMetric(*readResult(b, out).Models[0].LogLikelihood-theirs["loglik"], "loglik-gain")
	}
}

// BenchmarkPaperPredict compares M1's mean, sd and three quantiles at 2,000 sites with the mean alone from bench/paper.R.
func BenchmarkPaperPredict(b *testing.B) {
	const columns, rows = 50, 40
	job := newPaperJob(b, "m1")
	out := fitInto(b, "fit", job.config)
	var table strings.Builder
	for i := range columns * rows {
		fmt.Fprintf(&table, "%g,%g\n", 0.6*(float64(i%columns)/columns-0.5), 0.4*(float64(i/columns)/rows-0.5))
	}
	sites, values := writeFile(b, job.dir, "sites.csv", "x,y\n"+table.String()), float64(columns*rows*readResult(b, out).Data.Times)
	for b.Loop() {
		ours := threeTimes(b, "predict", out, "--at", sites, "--quantiles", "0.05,0.5,0.95") / values
		theirs := job.inR(b, "predict")["seconds_per_value"]
		b.ReportMetric(1e6*ours, "µs/value")
		b.ReportMetric(1e6*theirs, "µs/R-value")
		b.ReportMetric(theirs/ours, "x-faster")
	}
}

var krigingData = flag.String("network", coloradoExample, "a folder with stations.csv, observations.csv and holdout.txt, for BenchmarkKriging")

// BenchmarkKriging compares a Gaussian fit and its predictions at the held-out stations with the last kriging of bench/kriging.R.
func BenchmarkKriging(b *testing.B) {
	dir, in := b.TempDir(), func(name string) string { return must.Get(filepath.Abs(filepath.Join(*krigingData, name))) }
	config := writeFile(b, dir, "config.yaml", fmt.Sprintf("data: {stations: %q, observations: %q, holdout: %q}\nmargin: {ar: 0}\nmodels: [{family: gaussian}]\n",
		in("stations.csv"), in("observations.csv"), in("holdout.txt")))
	held, lines := strings.Fields(readFile(b, in("holdout.txt"))), strings.SplitAfter(readFile(b, in("stations.csv")), "\n")
	table := lines[0]
	for _, line := range lines {
		if id, _, _ := strings.Cut(line, ","); slices.Contains(held, id) {
			table += line
		}
	}
	sites, out := writeFile(b, dir, "sites.csv", table), filepath.Join(dir, "results")
	for b.Loop() {
		ours := threeTimes(b, "fit", config, "--out", out) + threeTimes(b, "predict", out, "--at", sites)
		theirs := inR(b, "gstat", "kriging.R", *krigingData)["seconds"]
		b.ReportMetric(ours, "s/ours")
		b.ReportMetric(theirs, "s/R")
		b.ReportMetric(theirs/ours, "x-faster")
	}
}

func TestTheExampleBeatsTheKrigingScript(t *testing.T) {
	theirs, out := inR(t, "gstat", "kriging.R", coloradoExample), t.TempDir()
	succeed(t, "run", coloradoExample+"/config.yaml", "--set", "models=[{family: gaussian}]", "--out", out)
	ours := readResult(t, out).Models[0].Holdout
	if float64(ours.N) != theirs["n"] || !(*ours.CRPS < theirs["crps"]) {
		t.Errorf("the CRPS is %v on %d readings, and gstat has %v", *ours.CRPS, ours.N, theirs)
	}
}
