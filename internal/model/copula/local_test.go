package copula

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/plugins/gaussian"
	"github.com/tailfield/tailfield/plugins/m1"
	"github.com/tailfield/tailfield/plugins/studentt"
)

// A survey is some rows of an exact model on the unit square, with a twentieth missing.
type survey struct {
	Model
	stations []framework.Site
	z        Scores
}

func siteAt(x, y float64) framework.Site {
	return framework.NewSite(geo.Frame{Planar: true}, "", orb.Point{x, y}, map[string]float64{"elevation": math.Sin(9 * x * y)})
}

func newSurvey(t *testing.T, family framework.Copula, keys config.Covariance, stations, rows int) (s survey) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range stations {
		s.stations = append(s.stations, siteAt(rng.Float64(), rng.Float64()))
	}
	keys.Nugget = new(true)
	s.Model = Model{Family: must.Get(Open(t.Context(), driver.Local(family), nil, false)), Kernel: must.Get(must.Get(covariance.New(keys)).For(s.stations))}
	truth := map[string]float64{"range": 0.3, "nugget": 0.1, "alpha_1": 0.5, "stretch_east": 0.3}
	for _, p := range s.Parameters() {
		s.Values = append(s.Values, cmp.Or(truth[p.Name], p.Start))
	}
	s.z = Exact(must.Get(s.Sample(t.Context(), s.stations, driver.Draws{Count: rows, Seed: 1})))
	for i := range s.z.Data {
		if rng.IntN(20) == 0 {
			s.z.Data[i] = math.NaN()
		}
	}
	return s
}

// likelihood also returns the coordinates of the truth.
func (s survey) likelihood(t *testing.T, local bool) (*Likelihood, []float64) {
	s.Local = local
	l, truth := must.Get(NewLikelihood(t.Context(), s.Model, s.stations, s.z, space.Choices{})), map[string]float64{}
	for j, name := range l.Space.Names {
		truth[name] = s.Values[j]
	}
	return l, l.Space.At(l.Space.Start(nil), truth)
}

func (s survey) logLikelihood(t *testing.T, local bool) float64 {
	l, x := s.likelihood(t, local)
	return must.Get(l.Evaluate(t.Context(), x, framework.Matrix{}, driver.Density)).Sum()
}

func TestTheLocalGaussianLikelihoodIsNearlyTheExactOne(t *testing.T) {
	s := newSurvey(t, gaussian.Family, config.Covariance{}, 450, 12)
	for _, censored := range []bool{false, true} {
		if censored {
			s.z = s.z.part([]int{0, 1, 2}, nil)
			s.z.Sides = framework.NewMatrix(s.z.Rows, s.z.Cols)
			for i, z := range s.z.Data {
				if z < -1 {
					s.z.Data[i], s.z.Sides.Data[i] = -1, framework.Below
				}
			}
		}
		if local, exact := s.logLikelihood(t, true), s.logLikelihood(t, false); local == exact || math.Abs(local-exact) > 0.01*math.Abs(exact) {
			t.Errorf("censored %t: the local log-likelihood is %.2f, and the exact one %.2f", censored, local, exact)
		}
	}
}

func TestTheLocalGradientIsThatOfItsValue(t *testing.T) {
	s := newSurvey(t, m1.Family, config.Covariance{Vertical: "elevation", Anisotropy: new(true)}, 200, 3)
	byDifferences := s
	byDifferences.Kernel = bareKernel{s.Kernel}
	for _, s := range []survey{s, byDifferences} {
		l, x := s.likelihood(t, true)
		at := func(x []float64, z framework.Matrix) float64 {
			return must.Get(l.Evaluate(t.Context(), x, z, driver.Density)).Sum()
		}
		e := must.Get(l.Evaluate(t.Context(), x, framework.Matrix{}, driver.ScoresGradient))
		if len(e.Blocks) < 3 || math.Abs(floats.Sum(e.Blocks)-e.Sum()) > 1e-9 {
			t.Fatalf("the blocks give %v, and the rows %g", e.Blocks, e.Sum())
		}
		for k, got := range e.Gradient {
			down, up := l.around(x, k)
			if want := (at(up, s.z.Matrix) - at(down, s.z.Matrix)) / (up[k] - down[k]); math.Abs(got-want) > 1e-3*(1+math.Abs(want)) {
				t.Errorf("by %s: %g, want %g", l.Space.Names[l.Space.Free[k]], got, want)
			}
		}
		for i := 0; i < len(s.z.Data); i += 97 {
			down, up := s.z.Select(nil, nil), s.z.Select(nil, nil)
			down.Data[i] -= 1e-4
			up.Data[i] += 1e-4
			if got, want := e.ByScores.Data[i], (at(x, up)-at(x, down))/2e-4; math.Abs(got-want) > 1e-3*(1+math.Abs(want)) {
				t.Errorf("by score %d: %g, want %g", i, got, want)
			}
		}
	}
}

// medians returns those of some sites on the first row, and the distances from them to the 84% quantiles.
func (s survey) medians(t *testing.T, local bool, sites []framework.Site) (medians, widths []float64) {
	s.Local = local
	c := must.Get(s.Given(t.Context(), s.stations, s.z))
	defer c.Close()
	err := c.Laws(t.Context(), sites, []int{0}, func(_ int, laws []framework.Law) error {
		medians, widths = append(medians, laws[0].Value(0)), append(widths, laws[0].Value(1)-laws[0].Value(0))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return medians, widths
}

func transect(steps int) (sites []framework.Site) {
	for i := range steps {
		along := float64(i) / float64(steps)
		sites = append(sites, siteAt(along, 0.1+0.8*along))
	}
	return sites
}

func TestLocalGaussianLawsAreNearlyTheExactOnes(t *testing.T) {
	s, sites := newSurvey(t, gaussian.Family, config.Covariance{}, 600, 1), transect(200)
	medians, widths := s.medians(t, true, sites)
	exact, exactWidths := s.medians(t, false, sites)
	for i, width := range exactWidths {
		if math.Abs(medians[i]-exact[i]) > 0.1*width || math.Abs(widths[i]/width-1) > 0.01 {
			t.Errorf("site %d: %.4f ± %.4f, where all stations give %.4f ± %.4f", i, medians[i], widths[i], exact[i], width)
		}
	}
	if alone, _ := s.medians(t, true, sites[77:78]); math.Abs(alone[0]-medians[77]) > 1e-12 {
		t.Errorf("a site has the median %v alone, and %v among others", alone[0], medians[77])
	}
}

// Each patch has its own idea of student-t's scale, so that a hard border would show. A seam keeps its size as the steps shrink.
func TestLocalLawsHaveNoSeams(t *testing.T) {
	s := newSurvey(t, studentt.Family, config.Covariance{}, 600, 1)
	for j, station := range s.stations {
		s.z.Data[j] *= 0.3 + 1.5*station.X
	}
	largestSteps := func(steps int) (largest [2]float64) {
		medians, widths := s.medians(t, true, transect(steps))
		for i := 1; i < steps; i++ {
			largest = [2]float64{max(largest[0], math.Abs(medians[i]-medians[i-1])), max(largest[1], math.Abs(widths[i]-widths[i-1]))}
		}
		return largest
	}
	if coarse, fine := largestSteps(1000), largestSteps(8000); fine[0] > coarse[0]/4 || fine[1] > coarse[1]/4 {
		t.Errorf("steps an eighth as long change the median and the width by up to %v, against %v", fine, coarse)
	}
}

func TestHeldStationsHaveNearlyTheirExactDensityUnderALocalGaussian(t *testing.T) {
	s, held := newSurvey(t, gaussian.Family, config.Covariance{}, 500, 4), upTo(60)
	others := upTo(500)[60:]
	want := floats.Sum(must.Get(s.LogDensity(t.Context(), s.stations, s.z))) - floats.Sum(must.Get(s.LogDensity(t.Context(), s.stations[60:], s.z.Of(others))))
	for local, tolerance := range map[bool]float64{false: 1e-9, true: 0.03} {
		s.Local = local
		if got := floats.Sum(must.Get(s.LogDensityGiven(t.Context(), s.stations, s.z, held))); math.Abs(got/want-1) > tolerance {
			t.Errorf("local %t: %g, want %g", local, got, want)
		}
	}
}
