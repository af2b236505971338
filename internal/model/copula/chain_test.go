package copula

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/plugins/gaussian"
	"github.com/tailfield/tailfield/plugins/m1"
	"github.com/tailfield/tailfield/plugins/studentt"
)

func placeAt(x, y float64) framework.Site {
	return framework.NewSite(geo.Frame{Planar: true}, "", orb.Point{x, y}, nil)
}

func strewn(count int, seed uint64) (sites []framework.Site) {
	rng := rand.New(rand.NewPCG(seed, 3))
	for range count {
		sites = append(sites, placeAt(rng.Float64(), rng.Float64()))
	}
	return sites
}

func lattice(side int) (sites []framework.Site) {
	for i := range side * side {
		sites = append(sites, placeAt(float64(i%side)/float64(side), float64(i/side)/float64(side)))
	}
	return sites
}

// drawable has a powered exponential covariance with a range of 0.2 and a power of 1, unless the values say otherwise.
func drawable(t *testing.T, family framework.Copula, local bool, values map[string]float64) Model {
	m := Model{Family: must.Get(Open(t.Context(), driver.Local(family), nil, false)), Local: local}
	m.Kernel = must.Get(must.Get(covariance.New(config.Covariance{Nugget: new(values["nugget"] > 0)})).For(strewn(10, 1)))
	for k, p := range m.Parameters() {
		value, given := values[p.Name]
		if !given {
			value = append([]float64{0.2, 1}, p.Start)[min(k, 2)]
		}
		m.Values = append(m.Values, value)
	}
	return m
}

func drawGiven(ctx context.Context, c *Conditional, sites []framework.Site, count int) (z framework.Matrix, err error) {
	z.Cols = len(sites)
	err = c.Simulate(ctx, 0, sites, driver.Draws{Count: count, Seed: 7}, func(block framework.Matrix) error {
		z.Rows, z.Data = z.Rows+block.Rows, append(z.Data, block.Data...)
		return nil
	})
	return z, err
}

// Under the law p, the mean of q/p is 1 for any density q. So it is for two local densities whose parameters differ a little.
func TestLocalDrawsHaveTheLocalDensity(t *testing.T) {
	sites := strewn(300, 2)
	for _, family := range []framework.Copula{studentt.Family, m1.Family} {
		m := drawable(t, family, true, map[string]float64{"nu": 4, "nugget": 0.1})
		z := must.Get(m.Sample(t.Context(), sites, driver.Draws{Count: 1000, Seed: 1}))
		m.Kernel = must.Get(must.Get(covariance.New(config.Covariance{Nugget: new(true)})).For(sites))
		l := must.Get(NewLikelihood(t.Context(), m, sites, Exact(z), space.Choices{}))
		truth := map[string]float64{}
		for k, p := range m.Parameters() {
			truth[p.Name] = m.Values[k]
		}
		x := l.Space.At(l.Space.Start(nil), truth)
		at := must.Get(l.Evaluate(t.Context(), x, framework.Matrix{}, driver.Density)).Rows
		for k, j := range l.Space.Free {
			moved := slices.Clone(x)
			moved[k] += 0.02
			ratios := must.Get(l.Evaluate(t.Context(), moved, framework.Matrix{}, driver.Density)).Rows
			for i := range ratios {
				ratios[i] = math.Exp(ratios[i] - at[i])
			}
			if mean, sd := stat.MeanStdDev(ratios, nil); !(math.Abs(mean-1) <= 4*sd/math.Sqrt(float64(z.Rows))) {
				t.Errorf("%s, along %s: the likelihood ratio has the mean %.4f and the sd %.4f", m.Family.Name, l.Space.Names[j], mean, sd)
			}
		}
		l.Close()
	}
}

// checkGaussian compares draws at some sites with kriging, by gonum's algebra. Whitened, they must be independent standard normals.
func checkGaussian(t *testing.T, m Model, stations []framework.Site, row []float64, sites []framework.Site, draws framework.Matrix) {
	t.Helper()
	all, known := slices.Concat(stations, sites), len(stations)
	var cholesky mat.Cholesky
	var root mat.TriDense
	if !cholesky.Factorize(mat.NewSymDense(len(all), m.Omega(all).Data)) {
		t.Fatal("Ω is singular")
	}
	cholesky.LTo(&root)
	joint := mat.NewDense(draws.Rows, len(all), nil)
	for i := range draws.Rows {
		joint.SetRow(i, slices.Concat(row, draws.Row(i)))
	}
	var white mat.Dense
	must.Do(t, white.Solve(&root, joint.T()))
	n, squares := float64(draws.Rows), 0.0
	for j := known; j < len(all); j++ {
		mean, variance := stat.MeanVariance(white.RawRowView(j), nil)
		if squares += variance + mean*mean; math.Abs(mean) > 5/math.Sqrt(n) || math.Abs(variance-1) > 5*math.Sqrt(2/n) {
			t.Fatalf("site %d, given those before it, is off by %.2f sd and has %.2f times its variance", j-known, mean, variance)
		}
	}
	if mean := squares / float64(len(sites)); math.Abs(mean-1) > 0.025 {
		t.Errorf("the whitened draws have the mean square %.3f", mean)
	}
}

// probes are a whole row of a lattice, which crosses the edges of many blocks, and sites from all over.
func probes(side int) (some []int) {
	for i := range side * side {
		if i/side == side/3 || i%37 == 0 {
			some = append(some, i)
		}
	}
	return some
}

func TestManySitesAreDrawnWithTheirCovariance(t *testing.T) {
	const side = 56
	sites, some, m := lattice(side), probes(side), drawable(t, gaussian.Family, false, nil)
	z := must.Get(m.Sample(t.Context(), sites, driver.Draws{Count: 400, Seed: 1}))
	checkGaussian(t, m, nil, nil, vicinity.Pick(sites, some), z.Select(nil, some))
	if len(m.DrawDoubts(len(sites))) != 1 || m.DrawDoubts(MostAtOnce) != nil {
		t.Error("just the draws in blocks should come with a doubt")
	}
}

func TestAFamilyThatCannotDrawInBlocksDrawsAtOnce(t *testing.T) {
	const side = 24
	sites, some, m := lattice(side), probes(side), drawable(t, struct{ framework.Copula }{gaussian.Family}, true, nil)
	if m.Family.SimulateGiven || len(m.Blocks(sites)) < 2 || len(m.DrawDoubts(len(sites))) != 1 {
		t.Fatalf("%d blocks come with the doubts %q", len(m.Blocks(sites)), m.DrawDoubts(len(sites)))
	}
	z := must.Get(m.Sample(t.Context(), sites, driver.Draws{Count: 2000, Seed: 1}))
	checkGaussian(t, m, nil, nil, vicinity.Pick(sites, some), z.Select(nil, some))
}

func TestManySitesAreDrawnGivenTheStations(t *testing.T) {
	const side = 56
	sites, some := lattice(side), probes(side)
	for count, local := range map[int]bool{30: false, 600: true} {
		stations, m := strewn(count, 4), drawable(t, gaussian.Family, local, map[string]float64{"nugget": 0.02})
		z := must.Get(m.Sample(t.Context(), stations, driver.Draws{Count: 1, Seed: 1}))
		z.Data[0] = gap
		c := must.Get(m.Given(t.Context(), stations, Exact(z)))
		draws := must.Get(drawGiven(t.Context(), c, sites, 400))
		checkGaussian(t, m, stations[1:], z.Data[1:], vicinity.Pick(sites, some), draws.Select(nil, some))
		c.Close()
	}
}

// The roughness of a draw tells its scale, and under the exact t two far corners have the same.
func TestBlocksShareTheScaleOfAnExactModel(t *testing.T) {
	const side, corner = 56, 20
	m := drawable(t, studentt.Family, false, map[string]float64{"nu": 4})
	z := must.Get(m.Sample(t.Context(), lattice(side), driver.Draws{Count: 100, Seed: 1}))
	var logs [2][]float64
	for n := range z.Rows {
		for k, first := range []int{0, (side - corner) * (side + 1)} {
			var squares float64
			for i := range corner * (corner - 1) {
				j := first + i/(corner-1)*side + i%(corner-1)
				squares += math.Pow(z.At(n, j+1)-z.At(n, j), 2)
			}
			logs[k] = append(logs[k], math.Log(squares))
		}
	}
	if rho := stat.Correlation(logs[0], logs[1], nil); rho < 0.8 {
		t.Errorf("the corners' roughness has the correlation %.2f", rho)
	}
}

// A whole network's blocks must give the margins that its patches predict, also where a third of the readings are limits.
func TestDrawsInBlocksHaveThePredictedMargins(t *testing.T) {
	stations, sites := strewn(600, 5), strewn(150, 6)
	for _, censored := range []bool{false, true} {
		m := drawable(t, studentt.Family, true, map[string]float64{"nu": 6, "nugget": 0.05})
		z := Exact(must.Get(m.Sample(t.Context(), stations, driver.Draws{Count: 1, Seed: 3})))
		if limit := slices.Sorted(slices.Values(z.Data))[len(stations)/3]; censored {
			z.Sides = framework.NewMatrix(1, z.Cols)
			for j, v := range z.Data {
				if v < limit {
					z.Data[j], z.Sides.Data[j] = limit, -1
				}
			}
		}
		c := must.Get(m.Given(t.Context(), stations, z))
		var ranks []float64
		must.Do(t, c.Ranks(t.Context(), 0, sites, driver.Draws{Count: 30, Seed: 1}, func(block framework.Matrix, _ []framework.Law) error {
			ranks = append(ranks, block.Data...)
			return nil
		}))
		if mean, sd := stat.MeanStdDev(ranks, nil); math.Abs(mean) > 0.08 || math.Abs(sd-1) > 0.08 {
			t.Errorf("censored %v: the draws' places in their laws have the mean %.3f and the sd %.3f", censored, mean, sd)
		}
		c.Close()
	}
}

func TestSitesOnStationsAndOnEachOtherNeedNoNugget(t *testing.T) {
	stations, sites := strewn(600, 7), strewn(100, 8)
	sites = slices.Concat(stations[:100], sites, sites)
	for _, s := range stations[:100] {
		sites = append(sites, placeAt(s.X+1e-9, s.Y))
	}
	m := drawable(t, studentt.Family, true, nil)
	z := must.Get(m.Sample(t.Context(), stations, driver.Draws{Count: 1, Seed: 1}))
	c := must.Get(m.Given(t.Context(), stations, Exact(z)))
	defer c.Close()
	draws := must.Get(drawGiven(t.Context(), c, sites, 10))
	for n := range draws.Rows {
		row := draws.Row(n)
		if !floats.EqualApprox(row[:100], z.Data[:100], 0.01) || !floats.EqualApprox(row[300:], z.Data[:100], 0.01) || !floats.EqualApprox(row[100:200], row[200:300], 0.02) {
			t.Fatalf("draw %d differs between sites at one place", n)
		}
	}
	m = drawable(t, gaussian.Family, true, nil)
	m.Values[1] = 2
	if _, err := m.Sample(t.Context(), lattice(30), driver.Draws{Count: 1}); err != nil {
		t.Errorf("the smoothest covariance: %v", err)
	}
}

// An older family draws given one row at a time.
type older struct {
	framework.Copula
	framework.ConditionalSimulator
}

func TestAFamilyNeedsOnlyDrawsGivenOneRow(t *testing.T) {
	sites, d := strewn(blockSize+blockNeighbours+12, 9), driver.Draws{Count: 200, Seed: 1}
	m := drawable(t, older{gaussian.Family, gaussian.Family.(framework.ConditionalSimulator)}, true, nil)
	z := must.Get(m.Sample(t.Context(), sites, d))
	// Of two blocks, each has with its neighbours exactly the law of Ω. All the sites together do not.
	for _, b := range m.Blocks(sites) {
		checkGaussian(t, m, nil, nil, vicinity.Pick(sites, b.Stations), b.Of(z))
	}

	m = drawable(t, struct{ framework.Copula }{gaussian.Family}, true, nil)
	if _, err := m.Sample(t.Context(), sites[:100], d); err != nil {
		t.Errorf("one block: %v", err)
	}
	if _, err := m.Sample(t.Context(), strewn(mostWithoutBlocks+1, 9), d); !fault.IsInput(err) || !strings.Contains(err.Error(), "the family gaussian") {
		t.Errorf("too many sites for one draw: %v", err)
	}
}

func TestDrawsInBlocksDoNotDependOnTheJobs(t *testing.T) {
	sites, m, d := strewn(1000, 10), drawable(t, m1.Family, true, nil), driver.Draws{Count: 10, Seed: 1}
	if !slices.Equal(must.Get(m.Sample(t.Context(), sites, d)).Data, must.Get(m.Sample(work.WithJobs(t.Context(), 3), sites, d)).Data) {
		t.Error("three jobs give other draws than one")
	}
}
