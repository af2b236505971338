package field

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/plugins/gaussian"
)

// logAR is the margin under which log Y is an AR(1) series with N(1, 1) innovations.
type logAR float64

func (m logAR) At(framework.Site, int) framework.Law { return m }
func (logAR) Summary() framework.MarginSummary       { return framework.MarginSummary{} }
func (logAR) Value(z float64) float64                { return z + 1 }
func (logAR) Score(x float64) float64                { return x - 1 }
func (logAR) Forward(y float64) float64              { return math.Log(y) }
func (logAR) Back(x float64) float64                 { return math.Exp(x) }
func (m logAR) Lags() []float64                      { return []float64{float64(m)} }

func TestARecordIsStationaryAndRunsOnThroughAbsentDates(t *testing.T) {
	sites := []framework.Site{{}, {Position: [3]float64{1}}}
	family, _ := copula.Open(t.Context(), driver.Local(gaussian.Family), nil, false)
	kind, _ := covariance.New(config.Covariance{Family: "powered-exponential", Nugget: new(false), Vertical: "none"})
	kernel, err := kind.For(sites)
	if err != nil {
		t.Fatal(err)
	}
	f := &fit.Fit{Model: copula.Model{Family: family, Kernel: kernel, Values: []float64{1, 1}}, Margin: logAR(0.8)}
	calendar, logs := framework.Calendar{Times: []int{5, 8, 1_000_000_000}}, make([][]float64, 3)
	keep := func(row int, values []float64) error {
		logs[row] = append(logs[row], math.Log(values[0]))
		return nil
	}
	recorder, err := NewRecorder(ProcessOf(f), sites, calendar)
	if err != nil {
		t.Fatal(err)
	}
	if err := recorder.Simulate(t.Context(), 1000, 1, keep); err != nil {
		t.Fatal(err)
	}
	for row, x := range logs {
		mean, sd := stat.MeanStdDev(x, nil)
		rho, want := stat.Correlation(logs[0], x, nil), math.Pow(0.8, float64(calendar.Times[row]-5))
		if math.Abs(mean-5) > 0.2 || math.Abs(sd-1/0.6) > 0.15 || math.Abs(rho-want) > 0.1 {
			t.Errorf("row %d has the mean %.2f, sd %.2f and correlation %.2f; want 5, 1.67 and %.2f", row, mean, sd, rho, want)
		}
	}
	f.Margin = logAR(1.01)
	if _, err := NewRecorder(ProcessOf(f), sites, calendar); !fault.IsInput(err) {
		t.Errorf("an explosive series gave %v", err)
	}
}
