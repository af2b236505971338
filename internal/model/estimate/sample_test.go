package estimate

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/plugins/gaussian"
	"github.com/tailfield/tailfield/plugins/m1"
)

func TestStartsThatClimbOnASampleReachTheRecordsMaximum(t *testing.T) {
	truth := map[string]float64{"range": 0.5, "power": 1, "alpha_l": 0.5, "alpha_u": 1.2, "alpha_0": -1, "alpha_1": 2, "alpha_2": 0.5}
	r := drawn(t, m1.Family, truth, 2)
	m := copula.Model{Family: open(t, m1.Family), Kernel: r.kernel}
	for _, p := range m.Parameters() {
		m.Values = append(m.Values, truth[p.Name])
	}
	r.z = must.Get(m.Sample(t.Context(), r.stations, driver.Draws{Count: 16_000, Seed: 2}))
	l := likelihood(t, m1.Family, r)
	got, want := must.Get(IFM(t.Context(), l)), must.Get(From(t.Context(), l, truth))
	if !IsLarge(r.z) || !got.Converged || len(got.Starts) < 5 || !(math.Abs(got.Starts[0]-want.LogLikelihood()) < 0.02) || math.IsInf(got.Starts[len(got.Starts)-1], 0) {
		t.Errorf("the starts reached %v, and a climb from the truth %v", got.Starts, want.LogLikelihood())
	}
}

// On ordinary dates, hills has a maximum near each whole number, and the best near 0.
// A date whose first score is not zero adds a far higher one at hiddenPeak, too narrow to be felt from the others.
type hills struct{ starts []float64 }

const hiddenPeak = 3.4

func (h hills) Describe(framework.Options) (framework.Description, error) {
	d := framework.Description{Name: "hills", Parameters: []framework.Parameter{{Name: "a", Lower: -0.5, Upper: 4.5}}}
	for _, a := range h.starts {
		d.Starts = append(d.Starts, map[string]float64{"a": a})
	}
	return d, nil
}

func (hills) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	a := m.Parameters.Get("a")
	rows := slices.Repeat([]float64{(math.Cos(2*math.Pi*a) - a/4) / 1000}, z.Rows)
	for row := range rows {
		if z.At(row, 0) != 0 {
			off := (a - hiddenPeak) / 0.1
			rows[row] += 200 * math.Exp(-off*off)
		}
	}
	return rows, nil
}

func (hills) Simulate(framework.Model) (framework.Sampler, error) { return nil, errors.ErrUnsupported }

func TestAnExactFitTakesAllDatesWhenMostStartsEndApartOnTheSample(t *testing.T) {
	r := drawn(t, gaussian.Family, map[string]float64{"range": 0.5, "power": 1}, 1)
	r.z = framework.NewMatrix(16_000, len(r.stations))
	sampled, extreme := sampleOf(r.z), 0
	for slices.Contains(sampled, extreme) {
		extreme++
	}
	r.z.Set(extreme, 0, 5)
	apart, together := []float64{1, 2, hiddenPeak - 0.02}, []float64{0.1, 0.2, hiddenPeak - 0.02}
	for _, c := range []struct {
		name           string
		starts         []float64
		local          bool
		reaches, noted bool
	}{
		{name: "exact, apart", starts: apart, reaches: true},
		{name: "exact, mostly together", starts: together},
		{name: "local, apart", starts: apart, local: true, noted: true},
	} {
		m := copula.Model{Family: open(t, hills{c.starts}), Kernel: r.kernel, Local: c.local}
		fixed := space.Choices{Fixed: map[string]float64{"range": 0.5, "power": 1}}
		l := must.Get(copula.NewLikelihood(t.Context(), m, r.stations, copula.Exact(r.z), fixed))
		a := must.Get(IFM(t.Context(), l)).Maxima[0]["a"]
		if reaches := math.Abs(a-hiddenPeak) < 0.05; reaches != c.reaches {
			t.Errorf("%s: the fit ends at %v; only a race on all dates reaches %v", c.name, a, hiddenPeak)
		}
		if noted := len(l.Space.Notes) > 0; noted != c.noted {
			t.Errorf("%s: the notes are %q", c.name, l.Space.Notes)
		}
	}
}

func TestTheSampleHasEveryMonth(t *testing.T) {
	for _, rows := range []int{48 * 12, 48 * 6, 48 * 24} {
		months := map[int]bool{}
		for _, row := range sampleOf(framework.Matrix{Rows: rows, Cols: 5000}) {
			months[row%12] = true
		}
		if len(months) < 12 {
			t.Errorf("a sample of %d rows has %d of the months", rows, len(months))
		}
	}
}
