package estimate

import (
	"math"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/testkit/must"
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
