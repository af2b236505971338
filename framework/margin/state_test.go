package margin

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
)

func marshal(t *testing.T, m framework.FittedMargin) string {
	t.Helper()
	state, err := json.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	return string(state)
}

func TestStateRoundTripsExactly(t *testing.T) {
	p := simulate(1, 9, 90, lognormal)
	floats.Scale(1e-3, p.Values.Data)
	full := fit(t, everyTerm, p).(*fittedRegression)
	x, _, _ := full.Coordinates()
	floats.AddConst(-0.01, x)
	margins := []framework.FittedMargin{full, full.Move(x), fit(t, own(everyTerm), p), fit(t, own(config.Margin{}), p)}
	for _, family := range []string{"normal", "ranks", "uniform"} {
		margins = append(margins, fit(t, config.Margin{Family: family}, p))
	}
	for _, m := range margins {
		state := marshal(t, m)
		back, err := Restore(json.RawMessage(state), p)
		if err != nil {
			t.Fatal(err)
		}
		s := site(99, 0.2, 0.3, 400)
		if marshal(t, back) != state || !reflect.DeepEqual(back.Summary(), m.Summary()) ||
			!floats.Same(Scores(back, p).Data, Scores(m, p).Data) || back.At(s, 7).Value(1.3) != m.At(s, 7).Value(1.3) {
			t.Errorf("this state came back changed: %s", state)
		}
	}
}

func TestDamagedStateIsRefused(t *testing.T) {
	p := simulate(2, 9, 90, lognormal)
	regression, ranked := marshal(t, fit(t, everyTerm, p)), marshal(t, fit(t, config.Margin{Family: "ranks"}, p))
	local := marshal(t, fit(t, own(everyTerm), p))
	for _, c := range []struct{ state, old, damaged, words string }{
		{regression, `"coordinates":[`, `"coordinates":`, "invalid character"},
		{regression, `"format":1`, `"format":3`, "format is 3"},
		{regression, `"skew-t"`, `"gamma"`, `"gamma" is not built in`},
		{regression, `"skew-t"`, `"normal"`, "coordinates for"},
		{regression, `"sqrt"`, `"cube"`, `transform "cube"`},
		{regression, `"spread":`, `"spread":-`, "not positive"},
		{regression, `"centre"`, `"middle"`, "unknown field"},
		{regression, `"feature":1`, `"feature":9`, "terms are damaged"},
		{regression, `"sd":`, `"sd":-`, "axes are damaged"},
		{regression, `"last":`, `"last":-`, "clock is damaged"},
		{regression, `"day"`, `"month"`, "time step"},
		{local, `"s3"`, `"s33"`, "station s3 is missing"},
		{local, `"sill":`, `"sill":-`, "climates are damaged"},
		{local, `"functions":[0`, `"functions":[70`, "terms are damaged"},
		{local, `"kernel":[`, `"kernel":[1,`, "kernel is damaged"},
		{local, `"own":[`, `"own":[1,`, "station s0"},
		{ranked, `"s3"`, `"s33"`, "station s33"},
		{ranked, `"readings":`, `"readings":1`, "810 are saved"},
	} {
		_, err := Restore(json.RawMessage(strings.Replace(c.state, c.old, c.damaged, 1)), p)
		refuses(t, err, c.words)
	}
}
