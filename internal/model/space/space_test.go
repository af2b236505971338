package space

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

var parameters = append(framework.Plane("a", 1, -9, 9, 3), framework.Parameter{Name: "tau", Lower: -3, Upper: 3, Start: 0.5, Fixed: true})

func network(scale, offset float64) (sites []framework.Site) {
	for _, p := range [][2]float64{{0, 0}, {1, 0.2}, {0.3, 1}, {0.8, 0.7}} {
		sites = append(sites, framework.Site{X: offset + scale*p[0], Y: 10*offset + scale*p[1]})
	}
	return sites
}

func must(t *testing.T, sites []framework.Site, c Choices) *Space {
	t.Helper()
	s, err := New(parameters, sites, c)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestCoordinatesDoNotDependOnTheUnit(t *testing.T) {
	x := []float64{0.4, -0.7, 1.1}
	var planes [2][]float64
	for k, sites := range [][]framework.Site{network(1, 0), network(2e5, 5e5)} {
		s := must(t, sites, Choices{})
		values := framework.Values{Names: s.Names, Numbers: s.Values(x)}
		natural := map[string]float64{}
		for j, name := range s.Names {
			natural[name] = values.Numbers[j]
		}
		if back := s.At(s.Start(nil), natural); !floats.EqualApprox(back, x, 1e-9) {
			t.Errorf("%v came back as %v", x, back)
		}
		for _, site := range sites {
			planes[k] = append(planes[k], values.Plane("a", site))
		}
	}
	if !floats.EqualApprox(planes[0], planes[1], 1e-9) {
		t.Errorf("the planes differ: %v", planes)
	}
}

func TestPullbackMatchesDifferences(t *testing.T) {
	by := []float64{2, -1, 0.5, 3}
	for _, c := range []Choices{{}, {Free: []string{"tau"}}, {Fixed: map[string]float64{"a_0": 99}}, {Fixed: map[string]float64{"a_1": 2}}} {
		s := must(t, network(3, 1), c)
		x := []float64{0.4, -0.7, 1.1, 0.2}[:len(s.Free)]
		for k, got := range s.Pullback(x, by) {
			moved := slices.Clone(x)
			moved[k] += 1e-7
			if want := (floats.Dot(by, s.Values(moved)) - floats.Dot(by, s.Values(x))) / 1e-7; math.Abs(got-want) > 1e-4 {
				t.Errorf("%+v: coordinate %d has %v, want %v", c, k, got, want)
			}
		}
		for name, want := range c.Fixed {
			if got := s.Values(x)[slices.Index(s.Names, name)]; got != want {
				t.Errorf("the fixed %s is %v", name, got)
			}
		}
	}
}

func TestStationsOnALineHoldOneSlope(t *testing.T) {
	s := must(t, []framework.Site{{X: 0, Y: 1}, {X: 1, Y: 3}, {X: 3, Y: 7}}, Choices{})
	if !slices.Equal(s.Free, []int{0, 1}) || len(s.Notes) != 1 {
		t.Errorf("free %v, notes %q", s.Free, s.Notes)
	}
}

func TestAnUnknownParameterIsTheUsersFault(t *testing.T) {
	if _, err := New(parameters, network(1, 0), Choices{Start: map[string]float64{"b": 1}}); !fault.IsInput(err) {
		t.Errorf("got %v", err)
	}
}
