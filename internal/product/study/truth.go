package study

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/model/space"
)

// setParameters completes the truth and decides what is estimated, on a typical network.
func (s *Study) setParameters(p plugin) error {
	d := &s.Design.Study
	sites := s.sites(rand.New(rand.NewPCG(0, 0)), 100)
	kernel, err := p.covariance.For(sites)
	if err != nil {
		return fmt.Errorf("%w; a study's sites have only what study.covariates lists", err)
	}
	parameters := copula.Model{Family: p.family, Kernel: kernel}.Parameters()
	if err := checkNames(*d, parameters); err != nil {
		return err
	}
	truth := map[string]float64{}
	s.choices = space.Choices{Fixed: map[string]float64{}, Free: d.Free}
	for _, p := range parameters {
		value, given := d.Parameters[p.Name]
		if !given && !p.Fixed {
			return fault.Input("study.parameters lacks %s; give a true value to each parameter that is estimated", p.Name)
		} else if !given {
			value = p.Start
		}
		if truth[p.Name] = value; slices.Contains(d.Fixed, p.Name) || p.Fixed && !slices.Contains(d.Free, p.Name) {
			s.choices.Fixed[p.Name] = value
		} else {
			s.Design.Estimated = append(s.Design.Estimated, p.Name)
		}
	}
	d.Parameters = truth
	if err := checkBounds(parameters, sites, truth); err != nil {
		return err
	}
	return checkIdentified(*d, len(s.Design.Estimated))
}

func checkNames(s config.Study, parameters []framework.Parameter) error {
	names := namesOf(parameters)
	for k, list := range [][]string{slices.Sorted(maps.Keys(s.Parameters)), s.Fixed, s.Free} {
		for _, name := range list {
			if !slices.Contains(names, name) {
				return fault.Input("study.%s names %q%s; the parameters of %s are %s",
					[...]string{"parameters", "fixed", "free"}[k], name, words.Hint(name, names), s.Family, strings.Join(names, ", "))
			}
			if k == 2 && slices.Contains(s.Fixed, name) {
				return fault.Input("study.free lists %s, which is also fixed; keep one", name)
			}
		}
	}
	return nil
}

// checkBounds refuses a truth that no fit could reach.
func checkBounds(parameters []framework.Parameter, sites []framework.Site, truth map[string]float64) error {
	parameters = slices.DeleteFunc(parameters, func(p framework.Parameter) bool { return p.Fixed && p.Lower >= p.Upper })
	all, err := space.New(parameters, sites, space.Choices{Free: namesOf(parameters)})
	if err != nil {
		return fmt.Errorf("study: %w; a study's sites have only what study.covariates lists", err)
	}
	nearest := all.Values(all.At(all.Start(nil), truth))
	// A slope that is out of bounds moves its intercept too, so the slopes come first.
	for j, name := range slices.Backward(all.Names) {
		if math.Abs(nearest[j]-truth[name]) > 1e-8*(1+math.Abs(truth[name])) {
			return fault.Input("study.parameters.%s is %g, outside its bounds; the nearest value within them is about %.3g", name, truth[name], nearest[j])
		}
	}
	return nil
}

func namesOf(parameters []framework.Parameter) (names []string) {
	for _, p := range parameters {
		names = append(names, p.Name)
	}
	return names
}

// checkIdentified refuses the sizes that a fit to real data would be refused for.
func checkIdentified(s config.Study, free int) error {
	leastStations, leastTimes := fit.Least(free)
	switch d, n := slices.Min(s.Stations), slices.Min(s.Times); {
	case free == 0:
		return fault.Input("study.fixed leaves nothing to estimate; remove a parameter from it")
	case d < leastStations:
		return fault.Input("study.stations has %d, too few for %d free parameters; give more, or list some in study.fixed", d, free)
	case n < leastTimes:
		return fault.Input("study.times has %d, too few for %d free parameters; give at least %d, or list some in study.fixed", n, free, leastTimes)
	}
	return nil
}
