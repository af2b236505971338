package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework/result"
)

// A soil is samples on the unit square: 5 + 2·x − 3·clay, and a field with an sd of 1.5 and the correlation 0.8·exp(−h/0.2).
type soil struct {
	x, y, clay, value []float64
}

func newSoil(n int, seed uint64) (s soil) {
	rng := rand.New(rand.NewPCG(seed, 1))
	noise := mat.NewVecDense(n, nil)
	for i := range n {
		s.x, s.y, s.clay = append(s.x, rng.Float64()), append(s.y, rng.Float64()), append(s.clay, rng.Float64())
		noise.SetVec(i, rng.NormFloat64())
	}
	var root mat.TriDense
	s.covariance(1.5, 0.2, 0.2).LTo(&root)
	noise.MulVec(&root, noise)
	for i := range n {
		s.value = append(s.value, 5+2*s.x[i]-3*s.clay[i]+noise.AtVec(i))
	}
	return s
}

func (s soil) covariance(scale, reach, nugget float64) *mat.Cholesky {
	c := mat.NewSymDense(len(s.x), nil)
	for i := range s.x {
		for k := range i {
			c.SetSym(i, k, scale*scale*(1-nugget)*math.Exp(-math.Hypot(s.x[i]-s.x[k], s.y[i]-s.y[k])/reach))
		}
		c.SetSym(i, i, scale*scale)
	}
	var factored mat.Cholesky
	factored.Factorize(c)
	return &factored
}

// generalised returns the textbook's restricted log-likelihood, the coefficients of 1, x, y and clay, their covariance, and C⁻¹X.
func (s soil) generalised(scale, reach, nugget float64) (restricted float64, beta *mat.VecDense, covariance, weighted *mat.Dense) {
	n, c := len(s.x), s.covariance(scale, reach, nugget)
	design, y := mat.NewDense(n, 4, nil), mat.NewVecDense(n, s.value)
	for i := range n {
		design.SetRow(i, []float64{1, s.x[i], s.y[i], s.clay[i]})
	}
	var information mat.Dense
	var pull, rest, solved mat.VecDense
	beta, covariance, weighted = new(mat.VecDense), new(mat.Dense), new(mat.Dense)
	_ = c.SolveTo(weighted, design)
	information.Mul(design.T(), weighted)
	_ = covariance.Inverse(&information)
	pull.MulVec(weighted.T(), y)
	beta.MulVec(covariance, &pull)
	rest.MulVec(design, beta)
	rest.SubVec(y, &rest)
	_ = c.SolveVecTo(&solved, &rest)
	return -(c.LogDet() + math.Log(mat.Det(&information)) + mat.Dot(&rest, &solved)) / 2, beta, covariance, weighted
}

// config writes the samples, of which those under a limit are censored.
func (s soil) config(t *testing.T, limit float64, more string) string {
	table, dir := "x,y,clay,value\n", t.TempDir()
	for i, v := range s.value {
		cell := fmt.Sprint(v)
		if v < limit {
			cell = fmt.Sprint("<", limit)
		}
		table += fmt.Sprintf("%v,%v,%v,%s\n", s.x[i], s.y[i], s.clay[i], cell)
	}
	writeFile(t, dir, "samples.csv", table)
	return writeFile(t, dir, "config.yaml", "data: {observations: samples.csv}\nmargin: {covariates: [clay], transform: none}\n"+more)
}

const exponential = "models: [{family: gaussian, fixed: {power: 1}}]\n"

func TestASnapshotIsFittedByREMLAndKrigedUniversally(t *testing.T) {
	t.Parallel()
	s, out := newSoil(80, 1), t.TempDir()
	succeed(t, "run", s.config(t, math.Inf(-1), exponential), "--out", out)
	r := readResult(t, out)
	m, margin := r.Models[0], r.Margin
	at := [3]float64{margin.Parameters["scale"], m.Parameters["range"], m.Parameters["nugget"]}
	best, beta, covariance, weighted := s.generalised(at[0], at[1], at[2])
	for k := range 6 {
		near := at
		near[k/2] *= [2]float64{0.95, 1.05}[k%2]
		if other, _, _, _ := s.generalised(near[0], near[1], near[2]); other > best+1e-3 {
			t.Errorf("the restricted likelihood is %.4f at the fit %v, and %.4f at %v", best, at, other, near)
		}
	}
	got, gotError, wantError := margin.Parameters["slope_clay"], margin.StdErrors["slope_clay"], math.Sqrt(covariance.At(3, 3))
	if math.Abs(got-beta.AtVec(3)) > 0.02*wantError || math.Abs(gotError/wantError-1) > 0.1 {
		t.Errorf("the slope is %.4f ± %.4f, want %.4f ± %.4f", got, gotError, beta.AtVec(3), wantError)
	}

	// Far out in the clay, much of the error is the slope's.
	site, cross := []float64{1, 0.5, 1.1, 4}, mat.NewVecDense(len(s.x), nil)
	for i := range s.x {
		cross.SetVec(i, at[0]*at[0]*(1-at[2])*math.Exp(-math.Hypot(s.x[i]-site[1], s.y[i]-site[2])/at[1]))
	}
	var weights, missed mat.VecDense
	_ = s.covariance(at[0], at[1], at[2]).SolveVecTo(&weights, cross)
	missed.MulVec(weighted.T(), cross)
	missed.SubVec(mat.NewVecDense(4, site), &missed)
	mean := mat.Dot(&weights, mat.NewVecDense(len(s.x), s.value)) + mat.Dot(&missed, beta)
	sd := math.Sqrt(at[0]*at[0] - mat.Dot(&weights, cross) + mat.Inner(&missed, covariance, &missed))
	row := parseCSV(t, succeed(t, "predict", out, "--at", writeFile(t, t.TempDir(), "site.csv", "x,y,clay\n0.5,1.1,4\n")))[0]
	if math.Abs(row.number(t, "estimate")-mean) > 0.03*sd || math.Abs(row.number(t, "sd")/sd-1) > 0.01 {
		t.Errorf("predicted %v, where universal kriging gives %.4f ± %.4f", row, mean, sd)
	}

	lags := parseCSV(t, readFile(t, out, "variogram.csv"))
	first, last := lags[0], lags[len(lags)-1]
	if want := 1 - (1-at[2])*math.Exp(-last.number(t, "distance")/at[1]); math.Abs(last.number(t, "expected")-want) > 0.01 || first.number(t, "data") > last.number(t, "data") {
		t.Errorf("the variogram runs from %v to %v, where the model has %.3f", first, last, want)
	}
	if page := readFile(t, out, "report.html"); !strings.Contains(page, "Variogram") || m.CrossValidation == nil || m.Differences.Kriging.Interval == nil {
		t.Errorf("no variogram, cross-validation or interval against kriging: %+v", m)
	}
}

func TestACensoredSnapshotKeepsItsSlopeAndScale(t *testing.T) {
	t.Parallel()
	s := newSoil(120, 2)
	fitted := func(limit float64) result.Margin {
		out := filepath.Join(t.TempDir(), "out")
		succeed(t, "fit", s.config(t, limit, exponential), "--out", out)
		return readResult(t, out).Margin
	}
	// Two fifths lie under 4. Taken for readings, the limits would shrink both by about a third.
	whole, censored := fitted(math.Inf(-1)), fitted(4)
	for _, name := range []string{"slope_clay", "scale"} {
		if got, want := censored.Parameters[name], whole.Parameters[name]; math.Abs(got/want-1) > 0.2 {
			t.Errorf("%s is %.3f with limits, and %.3f without", name, got, want)
		}
	}
}

func TestASnapshotLeavesOutWhatOneDateCannotShow(t *testing.T) {
	t.Parallel()
	config, out := newSoil(40, 3).config(t, math.Inf(-1), ""), t.TempDir()
	succeed(t, "fit", config, "--out", out, "--set", "models=[gaussian, student-t, {family: student-t, fixed: {nu: 5}}]")
	models := readResult(t, out).Models
	if !models[0].Status.Trusted() || !strings.Contains(models[1].Reason, "one date cannot tell its nu") || !models[2].Status.Trusted() {
		t.Errorf("got %+v", models)
	}
	refuse(t, []string{"fit", config, "--out", out, "--set", "models=[m1]"}, "one date cannot tell", "gaussian")
	refuse(t, []string{"fit", config, "--out", out, "--set", "margin.climate=own"}, "margin.climate: own", "snapshot")
}

func TestAMisspeltLevelIsPointedOut(t *testing.T) {
	t.Parallel()
	s, dir, table := newSoil(30, 4), t.TempDir(), "x,y,soil,value\n"
	for i, v := range s.value {
		level := []string{"clay", "sand"}[i%2]
		if i == 7 {
			level = "Sand"
		}
		table += fmt.Sprintf("%v,%v,%s,%v\n", s.x[i], s.y[i], level, v)
	}
	writeFile(t, dir, "samples.csv", table)
	_, warnings, code := call(t, "fit", writeFile(t, dir, "c.yaml", "data: {observations: samples.csv}\nmargin: {covariates: [soil]}\n"), "--out", t.TempDir())
	if code != 0 || !strings.Contains(warnings, `only one training station has "soil=Sand"`) || strings.Contains(warnings, "soil=clay") {
		t.Errorf("exit %d: %s", code, warnings)
	}
}
