package covariance

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
)

var families = []string{"powered-exponential", "matern"}

func site(id int, x, y, elevation float64) framework.Site {
	return framework.NewSite(geo.Frame{Planar: true}, "s"+strconv.Itoa(id), orb.Point{x, y}, map[string]float64{"elevation": elevation})
}

func network(n int, width float64) (sites []framework.Site) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range n {
		sites = append(sites, site(i, width*rng.Float64(), width*rng.Float64(), 900*rng.Float64()))
	}
	return sites
}

func full(family string) config.Covariance {
	return config.Covariance{Family: family, Nugget: new(true), Vertical: "elevation"}
}

func tryAdapt(c config.Covariance, sites []framework.Site) (framework.Kernel, error) {
	covariance, err := New(c)
	if err != nil {
		return nil, err
	}
	return covariance.For(sites)
}

// adapt returns a kernel and its start.
func adapt(t testing.TB, c config.Covariance, sites []framework.Site) (*kernel, framework.Values) {
	t.Helper()
	k, err := tryAdapt(c, sites)
	if err != nil {
		t.Fatal(err)
	}
	var start framework.Values
	for _, p := range k.Parameters() {
		if !(p.Lower <= p.Start && p.Start <= p.Upper) {
			t.Errorf("the start is out of bounds: %+v", p)
		}
		start.Names, start.Numbers = append(start.Names, p.Name), append(start.Numbers, p.Start)
	}
	return k.(*kernel), start
}

func TestClosedForms(t *testing.T) {
	for _, c := range []struct {
		family string
		shape  float64
		rho    func(u float64) float64
	}{
		{families[0], 0.3, func(u float64) float64 { return math.Exp(-math.Pow(u, 0.3)) }},
		{families[0], 2, func(u float64) float64 { return math.Exp(-u * u) }},
		{families[1], 0.5, func(u float64) float64 { return math.Exp(-u) }},
		{families[1], 2.5, func(u float64) float64 { return (1 + u + u*u/3) * math.Exp(-u) }},
	} {
		for u := 1e-13; u < 1e12; u *= 1.37 {
			// The legs of a 3-4-5 triangle, one across and one up.
			sites := []framework.Site{site(0, 0, 0, 0), site(1, 3*u, 0, 40*u)}
			k, p := adapt(t, full(c.family), sites)
			p.Numbers = []float64{5, c.shape, 0.2, 0.1}
			omega, _ := k.Within(p)
			want := 0.8 * c.rho(u)
			if !floats.EqualApprox(omega.Data, []float64{1, want, want, 1}, 3e-10) ||
				!floats.EqualApprox(k.Between(p, sites[:1], sites).Data, []float64{0.8, want}, 3e-10) {
				t.Fatalf("%s %g at %g ranges: Ω is %v, want %g", c.family, c.shape, u, omega.Data, want)
			}
		}
	}
}

func TestChainMatchesDifferences(t *testing.T) {
	sites := append(network(12, 1), site(20, 0.5, 0.5, 10), site(21, 0.5, 0.5, 10), site(22, 0.5, 0.5, 300))
	weights := framework.NewMatrix(len(sites), len(sites))
	for i := range weights.Data {
		weights.Data[i] = math.Sin(float64((i/len(sites) + 1) * (i%len(sites) + 1)))
	}
	for _, family := range families {
		for _, shape := range []float64{0.2, 1, 1.9} {
			for _, stretch := range [][]float64{nil, {0, 0}, {0.004, -0.007}, {-0.9, 0.6}} {
				c := full(family)
				c.Anisotropy = new(stretch != nil)
				k, p := adapt(t, c, sites)
				p.Numbers[0], p.Numbers[1] = 0.4, shape
				copy(p.Numbers[4:], stretch)
				wantChain(t, k, p, weights)
			}
		}
	}
}

func wantChain(t *testing.T, k *kernel, p framework.Values, weights framework.Matrix) {
	t.Helper()
	_, chain := k.Within(p)
	gradient := chain(weights)
	for i, name := range p.Names {
		at := func(step float64) float64 {
			moved := framework.Values{Names: p.Names, Numbers: slices.Clone(p.Numbers)}
			moved.Numbers[i] += step
			omega, _ := k.Within(moved)
			return floats.Dot(omega.Data, weights.Data)
		}
		step := 1e-5 * cmp.Or(p.Numbers[i], 1)
		if want := (at(step) - at(-step)) / (2 * step); !(math.Abs(gradient[i]-want) < 2e-6*(1+math.Abs(want))) {
			t.Errorf("at %v: by %s is %.9g, want %.9g", p, name, gradient[i], want)
		}
	}
}

func TestStartsIgnoreTheUnit(t *testing.T) {
	small, p := adapt(t, full(""), network(9, 1))
	large, q := adapt(t, full(""), network(9, 7e5))
	a, _ := small.Within(p)
	b, _ := large.Within(q)
	if !floats.EqualApprox(a.Data, b.Data, 1e-12) {
		t.Errorf("the starts %v and %v differ by more than their unit", p, q)
	}
}

func TestThePapersModelHasTwoParameters(t *testing.T) {
	_, p := adapt(t, config.Covariance{Family: families[0], Nugget: new(false), Vertical: "none"}, network(2, 1))
	if !slices.Equal(p.Names, []string{"range", "power"}) {
		t.Errorf("the parameters are %v", p.Names)
	}
}

func TestDegenerateNetworks(t *testing.T) {
	twins := []framework.Site{site(0, 3, 3, 7), site(1, 3, 3, 7)}
	adapt(t, full(""), twins[:1])
	k, p := adapt(t, full(""), twins)
	if omega, _ := k.Within(p); omega.At(0, 1) >= 1 || k.parameters[2].Lower == 0 || !k.parameters[3].Fixed {
		t.Errorf("two stations at one place have Ω %v and %+v", omega.Data, k.parameters)
	}
	k, p = adapt(t, full(""), network(4, 1))
	if rho := k.Between(p, []framework.Site{{}}, twins).At(0, 0); !math.IsNaN(rho) {
		t.Errorf("a site without an elevation has the correlation %g", rho)
	}
	for words, c := range map[string]config.Covariance{
		"s0 and s1 are at the same place": {}, "s0 has no depth": {Vertical: "depth"}, `"linear" is unknown`: {Family: "linear"},
	} {
		if _, err := tryAdapt(c, twins); !fault.IsInput(err) || !strings.Contains(err.Error(), words) {
			t.Errorf("got the error %v, want bad input with %q", err, words)
		}
	}
}

func BenchmarkKernel(b *testing.B) {
	stations, cells := network(62, 1), network(1000, 1)
	for _, family := range families {
		for _, vertical := range []string{"none", "elevation"} {
			k, p := adapt(b, config.Covariance{Family: family, Vertical: vertical}, stations)
			b.Run(fmt.Sprint(family, "/", vertical, "/Within"), func(b *testing.B) {
				for b.Loop() {
					omega, chain := k.Within(p)
					chain(omega)
				}
			})
			b.Run(fmt.Sprint(family, "/", vertical, "/Between"), func(b *testing.B) {
				for b.Loop() {
					k.Between(p, cells, stations)
				}
			})
		}
	}
}
