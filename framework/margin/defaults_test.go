package margin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
)

func TestDefaults(t *testing.T) {
	dated := func(p *framework.Panel, step framework.Step, time func(row int) int) *framework.Panel {
		p.Calendar.Step = step
		for i := range p.Calendar.Times {
			p.Calendar.Times[i] = time(i)
		}
		return p
	}
	consecutive := func(row int) int { return row }
	everyThirdDay := func(rng *rand.Rand, s framework.Site, day int, _ float64) float64 {
		if day%3 != int(3*s.X) {
			return math.NaN()
		}
		return rng.NormFloat64()
	}
	kelvin := func(rng *rand.Rand, _ framework.Site, _ int, _ float64) float64 { return 280 + 5*rng.ExpFloat64() }
	unknownHeight := simulate(1, 20, 100, noise)
	unknownHeight.Stations[3].Covariates = nil
	for name, c := range map[string]struct {
		*framework.Panel
		want string // the family, transform, ar, trend, harmonics, covariates and seasonal
	}{
		"a season":        {simulate(1, 20, 100, noise), "skew-t none 2 2 0 [elevation] [elevation]"},
		"a concentration": {simulate(1, 10, 365, lognormal), "skew-t sqrt 2 0 2 [elevation] []"},
		"far from zero":   {simulate(1, 5, 25, kelvin), "skew-t none 2 1 0 [] []"},
		"weekly":          {dated(simulate(1, 9, 120, noise), framework.Day, func(i int) int { return 7 * i }), "skew-t none 0 1 2 [elevation] []"},
		"each January":    {dated(simulate(1, 9, 40, noise), framework.Month, func(i int) int { return 12 * i }), "skew-t none 0 2 0 [elevation] []"},
		"summers":         {dated(simulate(1, 9, 276, noise), framework.Day, func(i int) int { return i/92*365 + 151 + i%92 }), "skew-t none 2 1 1 [elevation] []"},
		"months":          {dated(simulate(1, 9, 60, noise), framework.Month, consecutive), "skew-t none 2 1 2 [elevation] []"},
		"integers":        {dated(simulate(1, 9, 400, noise), framework.Integer, consecutive), "skew-t none 2 2 0 [elevation] []"},
		"every third day": {simulate(1, 9, 90, everyThirdDay), "skew-t none 0 2 0 [elevation] []"},
		"a height absent": {unknownHeight, "skew-t none 2 2 0 [] []"},
		"tiny":            {simulate(1, 3, 4, noise), "normal none 0 0 0 [] []"},
	} {
		m, reasons := Defaults(config.Margin{Climate: "shared"}, c.Panel)
		if got := fmt.Sprintf("%s %s %d %d %d %v %v", m.Family, m.Transform, *m.AR, *m.Trend, *m.Harmonics, m.Covariates, m.Seasonal); got != c.want {
			t.Errorf("%s: got %s, want %s; %q", name, got, c.want, reasons)
		}
		fit(t, m, c.Panel)
		if again, more := Defaults(m, c.Panel); len(reasons) != 7 || len(more) > 0 || !reflect.DeepEqual(again, m) {
			t.Errorf("%s: the reasons are %q, and a second pass adds %q", name, reasons, more)
		}
		m, reasons = Defaults(config.Margin{}, c.Panel)
		fit(t, m, c.Panel)
		if again, more := Defaults(m, c.Panel); m.Climate != "own" || len(reasons) != 10 || len(more) > 0 || !reflect.DeepEqual(again, m) {
			t.Errorf("%s, with own climates: the reasons are %q, and a second pass adds %q", name, reasons, more)
		}
	}
}

func TestDefaultsGoAsFarAsTheRecordPays(t *testing.T) {
	for days, want := range map[int]string{30: "2 [] 0", 150: "2 [season] 0", 1200: "2 [season] 1", 2500: "3 [season] 2"} {
		m, _ := Defaults(config.Margin{}, simulate(1, 4, days, noise))
		if got := fmt.Sprint(*m.AR, m.Scale, *m.Lean); got != want {
			t.Errorf("%d days: the lags, the scale and the lean are %s, want %s", days, got, want)
		}
	}
}

func TestDefaultsGiveRanksNoTerms(t *testing.T) {
	p := simulate(1, 20, 400, lognormal)
	m, _ := Defaults(config.Margin{Family: "ranks"}, p)
	if key := firstTerm(m); key != "" || m.AR == nil {
		t.Errorf("ranks got %+v", m)
	}
}
