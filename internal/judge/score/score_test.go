package score

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// A gaussian is a normal law around 0 with that standard deviation.
type gaussian float64

func (g gaussian) Value(z float64) float64 { return float64(g) * z }
func (g gaussian) Score(y float64) float64 { return y / float64(g) }

type logNormal struct{}

func (logNormal) Value(z float64) float64 { return math.Exp(z) }
func (logNormal) Score(y float64) float64 { return math.Log(y) }

func TestCRPSMatchesClosedForms(t *testing.T) {
	for z := -8.0; z < 8; z += 0.31 {
		y, odd := math.Exp(z), 2*special.CDF(z)-1
		for _, c := range []struct {
			law     framework.Law
			y, want float64
		}{
			{gaussian(2), 2 * z, 2 * (z*odd + 2*special.PDF(z) - 1/math.SqrtPi)},
			{gaussian(0), z, math.Abs(z)},
			{gaussian(0), 0, 0},
			{logNormal{}, y, y*odd - 2*math.Exp(0.5)*(special.CDF(z-1)+special.CDF(1/math.Sqrt2)-1)},
		} {
			if got := newRecord(c.y, framework.Prediction{Law: c.law}).CRPS; !(math.Abs(got-c.want) <= 2e-4*c.want) {
				t.Errorf("%T at %g: %g, want %g", c.law, c.y, got, c.want)
			}
		}
	}
}

// ramp has three stations, 3 apart, that read row/10 on each of 50 rows.
func ramp() *framework.Panel {
	p := &framework.Panel{Calendar: framework.Calendar{Step: framework.Integer}, Values: framework.NewMatrix(50, 3)}
	for j := range 3 {
		p.Stations = append(p.Stations, framework.Site{ID: fmt.Sprint("s", j), Position: [3]float64{3 * float64(j)}})
	}
	for i := range p.Values.Data {
		p.Values.Data[i] = float64(i/3) / 10
	}
	for row := range 50 {
		p.Calendar.Times = append(p.Calendar.Times, 100+row)
	}
	return p
}

func TestSummary(t *testing.T) {
	all := ramp()
	all.Values.Set(20, 2, math.NaN())
	training, held := all.Select([]int{0}), all.Select([]int{1, 2})
	days, err := NewDays(all, []config.Period{{Name: "spell", From: "120", To: "121"}})
	if err != nil {
		t.Fatal(err)
	}
	table := slices.Repeat([]framework.Prediction{{SD: 1, Law: gaussian(1)}}, 50)
	table[30] = framework.Prediction{Estimate: math.NaN()}
	records, err := Rules{Bounds: limits.None}.Collect(t.Context(), training, held, func(_ context.Context, sites []framework.Site, rows []int, emit func(int, []framework.Prediction) error) error {
		for s := range sites {
			_ = emit(s, table[rows[0]:])
		}
		return nil
	})
	h := Summarise(records, days)
	if other := Summarise(Rules{Bounds: limits.None}.Records(training, held, [][]framework.Prediction{table, table}), days); err != nil || !reflect.DeepEqual(h, other) {
		t.Fatalf("Collect and Records differ; error %v", err)
	}
	got := fmt.Sprintf("%d %d %.4f %v | %.2f %.2f | %d %.4f | %v %d", h.N, h.Unpredicted, *h.Coverage90, h.PIT, h.Lowest.Bias, h.Highest.Bias,
		h.Periods[0].N, h.Periods[0].RMSE, h.Stations[1].Distance, h.Stations[1].N)
	if want := "77 2 0.1818 [0 0 0 0 0 0 0 0 6 71] | -1.05 -4.85 | 3 2.0672 | 6 38"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestPointValuesHaveNoIntervalScores(t *testing.T) {
	text, err := json.Marshal(Summarise([]Record{newRecord(1, framework.Prediction{Estimate: 3})}, Days{}))
	if err != nil || !strings.HasPrefix(string(text), `{"n":1,"rmse":2,"bias":2,"stations"`) {
		t.Errorf("%s, %v", text, err)
	}
	if h := Summarise(nil, Days{}); h != nil {
		t.Errorf("no records gave %v", h)
	}
}

func TestBadPeriods(t *testing.T) {
	for _, p := range [][2]string{{"May", "120"}, {"130", "120"}, {"100", "109"}, {"200", "300"}} {
		if _, err := NewDays(ramp(), []config.Period{{Name: "p", From: p[0], To: p[1]}}); !fault.IsInput(err) {
			t.Errorf("%v gave %v", p, err)
		}
	}
}

func TestFoldsHoldEachStationOutOnce(t *testing.T) {
	folds, _ := Folds(23, 5, 1)
	var held []int
	for _, f := range folds {
		held = append(held, f.Held...)
		if both := slices.Compact(slices.Sorted(slices.Values(slices.Concat(f.Held, f.Training)))); len(both) != 23 || len(f.Held) < 4 || len(f.Held)+len(f.Training) != 23 {
			t.Errorf("fold %v", f)
		}
	}
	if slices.Sort(held); len(held) != 23 || len(slices.Compact(held)) != 23 {
		t.Errorf("held out %v", held)
	}
	if _, err := Folds(3, 4, 1); !fault.IsInput(err) {
		t.Errorf("4 folds of 3 stations gave %v", err)
	}
}
