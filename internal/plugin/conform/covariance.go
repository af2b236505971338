package conform

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// Covariance returns a verdict on each promise of a covariance, at a network's
// stations or at a sample's for nil. Its error means that it could not be tested.
func Covariance(c framework.Covariance, network *framework.Panel) ([]Outcome, error) {
	const mostStations = 100
	if network == nil {
		network = sampleNetwork()
	}
	k := &kernelTrial{stations: network.Stations[:min(mostStations, len(network.Stations))]}
	k.sites = append(newSites(network, 80), k.stations...)
	err := surviving(func() (err error) {
		if k.Kernel, err = c.For(k.stations); err != nil {
			return err
		}
		k.parameters = k.Parameters()
		if err := driver.CheckParameters(k.parameters); err != nil {
			return fmt.Errorf("the kernel has %w", err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	_, differentiable := k.Kernel.(framework.DifferentiableKernel)
	_, declares := k.Kernel.(framework.CovariateKernel)
	usual := k.usualPoints()
	return keeps(k.Kernel, []promise{
		{"correlations lie between −1 and 1", true, k.at(usual, k.inRange)},
		{"a pair's correlation depends on that pair alone", true, k.at(usual, k.pairsStandAlone)},
		{"Ω is positive definite", true, k.at(usual, k.definite)},
		{"Within agrees with Between", differentiable, k.at(usual, k.withinAgrees)},
		{"the gradient agrees with differences", differentiable, k.at(usual, k.chainAgrees)},
		{"a site needs only the declared covariates", declares, k.at(usual, k.needsDeclared)},
		{"the bounds give valid correlations", true, k.at(k.boundPoints(), k.definite)},
	}), nil
}

// A kernelTrial is a kernel under test. Its sites are new ones, and then its stations.
type kernelTrial struct {
	framework.Kernel
	parameters      []framework.Parameter
	stations, sites []framework.Site
}

// usualPoints returns the start, and a point on either side of it.
func (k *kernelTrial) usualPoints() []framework.Values {
	rng, steps := rand.New(rand.NewPCG(1, 1)), make([]float64, len(k.parameters))
	for j := range steps {
		steps[j] = math.Copysign(0.25+0.25*rng.Float64(), rng.NormFloat64())
	}
	var points []framework.Values
	for _, side := range []float64{0, 1, -1} {
		points = append(points, k.point(func(j int, p framework.Parameter) float64 { return move(p, side*steps[j]) }))
	}
	return points
}

// boundPoints returns each parameter at each of its bounds, and two corners.
func (k *kernelTrial) boundPoints() (points []framework.Values) {
	for _, upper := range []bool{false, true} {
		for moved := range k.parameters {
			points = append(points, k.point(func(j int, p framework.Parameter) float64 {
				if j == moved {
					return bound(p, upper)
				}
				return p.Start
			}))
		}
		points = append(points, k.point(func(_ int, p framework.Parameter) float64 { return bound(p, upper) }))
	}
	return points
}

// point is given each parameter's value on the scale of its bounds, which for a slope is per standard deviation.
func (k *kernelTrial) point(value func(j int, p framework.Parameter) float64) (v framework.Values) {
	for j, p := range k.parameters {
		v.Names, v.Numbers = append(v.Names, p.Name), append(v.Numbers, value(j, p))
	}
	for j, p := range k.parameters {
		along := make([]float64, len(k.stations))
		for i, s := range k.stations {
			along[i], _ = s.Along(p.Along)
		}
		if mean, sd := stat.PopMeanStdDev(along, nil); sd > 0 {
			v.Numbers[j] /= sd
			if i := slices.Index(v.Names, p.Intercept); i >= 0 {
				v.Numbers[i] -= v.Numbers[j] * mean
			}
		}
	}
	return v
}

func (k *kernelTrial) at(points []framework.Values, check func(framework.Values) error) func() error {
	return func() error {
		for _, p := range points {
			if err := surviving(func() error { return check(p) }); err != nil {
				var values []string
				for j, name := range p.Names {
					values = append(values, fmt.Sprintf("%s = %.4g", name, p.Numbers[j]))
				}
				return fmt.Errorf("at %s: %w", cmp.Or(strings.Join(values, ", "), "no parameters"), err)
			}
		}
		return nil
	}
}

func (k *kernelTrial) between(p framework.Values, a, b []framework.Site) (framework.Matrix, error) {
	m := k.Between(p, a, b)
	if err := driver.CheckMatrix("correlations", m, len(a), len(b)); err != nil {
		return m, fmt.Errorf("its Between gave %w", err)
	}
	return m, nil
}

func (k *kernelTrial) omega(p framework.Values, sites []framework.Site) (framework.Matrix, error) {
	m, err := k.between(p, sites, sites)
	for i := 0; i < len(sites) && err == nil; i++ {
		m.Set(i, i, 1)
	}
	return m, err
}

func (k *kernelTrial) inRange(p framework.Values) error {
	m, err := k.between(p, k.sites, k.sites)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(m.Data, func(rho float64) bool { return math.Abs(rho) > 1+1e-12 }); i >= 0 {
		return fmt.Errorf("%s and %s have the correlation %g; is it a covariance that is not scaled to 1?", k.sites[i/m.Cols].ID, k.sites[i%m.Cols].ID, m.Data[i])
	}
	return nil
}

// pairsStandAlone asks for a few sites in another order, with rows and columns exchanged.
func (k *kernelTrial) pairsStandAlone(p framework.Values) error {
	whole, err := k.between(p, k.sites, k.sites)
	if err != nil {
		return err
	}
	last := len(k.sites) - 1
	rows, cols := []int{last, 5, 2}, []int{7, last, 2, 0, last - 1}
	pick := func(places []int) (sites []framework.Site) {
		for _, i := range places {
			sites = append(sites, k.sites[i])
		}
		return sites
	}
	few, err := k.between(p, pick(rows), pick(cols))
	if err != nil {
		return err
	}
	for n, got := range few.Data {
		i, j := rows[n/len(cols)], cols[n%len(cols)]
		if !(math.Abs(got-whole.At(i, j)) < 1e-9 && math.Abs(got-whole.At(j, i)) < 1e-9) {
			return fmt.Errorf("%s and %s have the correlation %.6g among a few sites, but %.6g and %.6g in either order among many; "+
				"a nugget applies on the diagonal too, and any centre or scale must come from For", k.sites[i].ID, k.sites[j].ID, got, whole.At(i, j), whole.At(j, i))
		}
	}
	return nil
}

// definite allows eigenvalues that are 0 but for rounding, as those of a smooth kernel are.
func (k *kernelTrial) definite(p framework.Values) error {
	omega, err := k.omega(p, k.sites)
	if err != nil {
		return err
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(omega.Rows, omega.Data), false) {
		return fmt.Errorf("the eigenvalues of Ω on %d sites cannot be found", omega.Rows)
	}
	if least := floats.Min(eigen.Values(nil)); least < -1e-7 {
		return fmt.Errorf("on %d sites Ω has the eigenvalue %.3g; is the function a valid correlation in three dimensions, within these bounds?", omega.Rows, least)
	}
	return nil
}

func (k *kernelTrial) withinAgrees(p framework.Values) error {
	want, err := k.omega(p, k.stations)
	if err != nil {
		return err
	}
	got, _ := k.Kernel.(framework.DifferentiableKernel).Within(p)
	if err := driver.CheckMatrix("correlations", got, want.Rows, want.Cols); err != nil {
		return fmt.Errorf("its Within gave %w", err)
	}
	if i := firstApart(got.Data, want.Data, 1e-7); i >= 0 {
		return fmt.Errorf("for %s and %s Within gives %.8g, want %.8g", k.stations[i/want.Cols].ID, k.stations[i%want.Cols].ID, got.Data[i], want.Data[i])
	}
	return nil
}

// chainAgrees compares on the optimiser's scale, with symmetric weights for the derivatives by Ω.
func (k *kernelTrial) chainAgrees(p framework.Values) error {
	kernel, n := k.Kernel.(framework.DifferentiableKernel), len(k.stations)
	weights := framework.NewMatrix(n, n)
	for i := range weights.Data {
		weights.Data[i] = math.Sin(float64((i/n+1)*(i%n+1))) / float64(n)
	}
	_, chain := kernel.Within(p)
	gradient := chain(weights.Select(nil, nil))
	if err := driver.CheckVector("derivatives", gradient, len(p.Numbers)); err != nil {
		return fmt.Errorf("its chain rule gave %w", err)
	}
	for j, parameter := range k.parameters {
		scale := math.Hypot(p.Numbers[j], cmp.Or(parameter.Unit, 1))
		down, up := p.Numbers[j]-1e-5*scale, p.Numbers[j]+1e-5*scale
		if parameter.Along == "" && (down < parameter.Lower || up > parameter.Upper) {
			continue
		}
		sumAt := func(value float64) float64 {
			moved := framework.Values{Names: p.Names, Numbers: slices.Clone(p.Numbers)}
			moved.Numbers[j] = value
			omega, _ := kernel.Within(moved)
			return floats.Dot(omega.Data, weights.Data)
		}
		want := (sumAt(up) - sumAt(down)) / (up - down)
		if !(math.Abs(gradient[j]-want) < 1e-3*math.Abs(want)+1e-5/scale) {
			return fmt.Errorf("the derivative by %s is %.6g, and differences give %.6g; Ω_ik and Ω_ki both count", parameter.Name, gradient[j], want)
		}
	}
	return nil
}

func (k *kernelTrial) needsDeclared(p framework.Values) error {
	declared := k.Kernel.(framework.CovariateKernel).Covariates()
	want, err := k.between(p, k.sites, k.stations)
	if err != nil {
		return err
	}
	if got := k.Between(p, withOnly(k.sites, declared), k.stations); !floats.Same(got.Data, want.Data) {
		return fmt.Errorf("the correlations change when sites have only the covariates %v; let Covariates list all that it reads", declared)
	}
	return nil
}
