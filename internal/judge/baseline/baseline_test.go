package baseline

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/linalg"
)

var truth = variogram{sill: 4, reach: 0.4, power: 1.3, nugget: 0.1}

// simulated draws from the kriging model. Row r has about the share gaps(r) missing.
func simulated(stations, rows int, gaps func(row int) float64) *framework.Panel {
	rng := rand.New(rand.NewPCG(7, 8))
	p := &framework.Panel{Values: framework.NewMatrix(rows, stations)}
	for range stations {
		p.Stations = append(p.Stations, framework.Site{
			Position: [3]float64{rng.Float64(), rng.Float64()}, Covariates: map[string]float64{"elevation": 2000 * rng.Float64()},
		})
	}
	root, _ := linalg.Root(truth.within(logDistances(p.Stations, p.Stations)))
	noise := make([]float64, stations)
	for row := range rows {
		level, slope := 50*rng.NormFloat64(), 0.01*rng.NormFloat64()
		for j, s := range p.Stations {
			noise[j] = 2 * rng.NormFloat64()
			p.Values.Set(row, j, level+slope*s.Covariates["elevation"]+linalg.Dot(root.Row(j)[:j+1], noise[:j+1]))
			if rng.Float64() < gaps(row) {
				p.Values.Set(row, j, math.NaN())
			}
		}
	}
	return p
}

func TestREMLRecoversTheCovariance(t *testing.T) {
	p := simulated(40, 300, func(row int) float64 { return 0.05 + 0.7*float64(row%10/9) })
	x, _ := regressors(p.Stations, nil, "elevation")
	v, err := fitVariogram(t.Context(), p, [][]int{evenly(40, 40)}, x, false)
	if err != nil {
		t.Fatal(err)
	}
	for _, ratio := range []float64{v.sill / truth.sill, v.reach / truth.reach, v.power / truth.power, v.nugget / truth.nugget} {
		if math.Abs(ratio-1) > 0.2 {
			t.Fatalf("fitted %+v, want %+v", v, truth)
		}
	}
}

func TestGapUpdatesMatchTheTextbookSystem(t *testing.T) {
	all := simulated(21, 41, func(row int) float64 { return float64(row) / 40 })
	p, sites := all.Select(evenly(20, 20)), all.Stations[20:]
	x, atSite := regressors(p.Stations, sites, "elevation")
	got, err := krige(p, sites, truth, x, atSite)
	if err != nil {
		t.Fatal(err)
	}
	c, k := truth.within(logDistances(p.Stations, p.Stations)), truth.between(logDistances(sites, p.Stations))
	for row, found := range got[0] {
		var present []int
		for i, v := range p.Values.Row(row) {
			if !math.IsNaN(v) {
				present = append(present, i)
			}
		}
		n, terms := len(present), 1+min(1, len(present)/minForSlope)
		if n == 0 {
			if !math.IsNaN(found.Estimate) {
				t.Errorf("row %d has no readings, yet the estimate %g", row, found.Estimate)
			}
			continue
		}
		left, right, y := mat.NewSymDense(n+terms, nil), mat.NewVecDense(n+terms, nil), mat.NewVecDense(n+terms, nil)
		for a, j := range present {
			for b, l := range present {
				left.SetSym(a, b, c.At(j, l))
			}
			for b := range terms {
				left.SetSym(a, n+b, x.At(j, b))
				right.SetVec(n+b, atSite.At(0, b))
			}
			right.SetVec(a, k.At(0, j))
			y.SetVec(a, p.Values.At(row, j))
		}
		var w mat.VecDense
		if err := w.SolveVec(left, right); err != nil {
			t.Fatal(err)
		}
		mean, sd := mat.Dot(&w, y), math.Sqrt(truth.sill*(1-mat.Dot(&w, right)))
		if !(math.Abs(found.Estimate-mean)+math.Abs(found.SD-sd) < 1e-8) {
			t.Errorf("row %d with %d readings: %g ± %g, want %g ± %g", row, n, found.Estimate, found.SD, mean, sd)
		}
	}
}

func TestKrigingRefusesAConstantField(t *testing.T) {
	p := simulated(8, 4, func(int) float64 { return 0 })
	clear(p.Values.Data)
	if _, err := Kriging(t.Context(), p, p.Stations[:1]); err == nil {
		t.Error("no error")
	}
}

func TestInverseDistance(t *testing.T) {
	at := func(x float64) framework.Site { return framework.Site{Position: [3]float64{x}} }
	p := &framework.Panel{Stations: []framework.Site{at(0), at(3)}, Values: framework.Matrix{Rows: 2, Cols: 2, Data: []float64{10, 20, math.NaN(), 7}}}
	got, err := InverseDistance(t.Context(), p, []framework.Site{at(1), at(0)})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []float64{12, 7, 10, 7} {
		if found := got[i/2][i%2].Estimate; !(math.Abs(found-want) < 1e-12) {
			t.Errorf("site %d, row %d: %g, want %g", i/2, i%2, found, want)
		}
	}
}

func TestADriftIsTakenOutAndPutBack(t *testing.T) {
	all, rng := simulated(31, 150, func(row int) float64 { return 0.7 * float64(row%5) / 4 }), rand.New(rand.NewPCG(1, 2))
	for row := range all.Values.Rows {
		all.Calendar.Times = append(all.Calendar.Times, row)
	}
	plain, err := Kriging(t.Context(), all.Select(evenly(30, 30)), all.Stations[30:])
	if err != nil {
		t.Fatal(err)
	}
	// The second covariate is the same at all stations, so each row's mean takes it up.
	for j := range all.Stations {
		model, index := make([]float64, all.Values.Rows), make([]float64, all.Values.Rows)
		for row := range model {
			model[row], index[row] = 10*rng.NormFloat64(), float64(row%7)
			all.Values.Row(row)[j] += 1.5 * model[row]
		}
		all.Stations[j].Dated = map[string]framework.Timeline{"model": {Times: all.Calendar.Times, Values: model}, "index": {Times: all.Calendar.Times, Values: index}}
	}
	got, err := Kriging(t.Context(), all.Select(evenly(30, 30)), all.Stations[30:], "model", "index")
	if err != nil {
		t.Fatal(err)
	}
	for row, p := range got[0] {
		if want := plain[0][row].Estimate + 1.5*all.Stations[30].Dated["model"].At(row); !(math.Abs(p.Estimate-want) < 0.2 && math.Abs(p.SD/plain[0][row].SD-1) < 0.02) {
			t.Errorf("row %d: %g ± %g, want %g ± %g", row, p.Estimate, p.SD, want, plain[0][row].SD)
		}
	}
}
