package study

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// An outcome is what one estimator made of one replicate.
type outcome struct {
	Status        result.Status `json:"status"`
	Reason        string        `json:"reason,omitempty"`
	LogLikelihood *float64      `json:"loglik,omitempty"`
	// Estimates follow the design's Estimated.
	Estimates []float64 `json:"estimates,omitempty"`
	// TruthGain is the log-likelihood that the climb from the truth reaches, less that from the ordinary starts.
	TruthGain *float64 `json:"truth_gain,omitempty"`
}

// failed keeps the first line of an error: the rest is a plugin's output, which differs from run to run.
func failed(err error) outcome {
	reason, _, _ := strings.Cut(err.Error(), "\n")
	return outcome{Status: result.Failed, Reason: reason}
}

// A sample is the data of one replicate.
type sample struct {
	panel  *framework.Panel
	kernel framework.Kernel
	// scores are those that the readings were made from.
	scores framework.Matrix
}

// replicate returns a fit per estimator, all to the same data.
func (s *Study) replicate(ctx context.Context, p *plugin, at place) ([]outcome, error) {
	var data sample
	failure, err := s.attempt(ctx, p, func(family *copula.Family) (err error) {
		data, err = s.simulate(ctx, family, at)
		return err
	})
	fits := make([]outcome, len(s.Design.Study.Estimators))
	for i := 0; i < len(fits) && err == nil; i++ {
		if failure != nil {
			fits[i] = failed(fmt.Errorf("simulating: %w", failure))
		} else {
			fits[i], err = s.fit(ctx, p, data, s.Design.Study.Estimators[i])
		}
	}
	return fits, err
}

var unitSquare = geo.Frame{Planar: true}

func (s *Study) sites(rng *rand.Rand, count int) []framework.Site {
	sites := make([]framework.Site, count)
	for i := range sites {
		sites[i] = framework.NewSite(unitSquare, strconv.Itoa(i+1), orb.Point{rng.Float64(), rng.Float64()}, map[string]float64{})
	}
	for _, name := range s.Design.Study.Covariates {
		for _, site := range sites {
			site.Covariates[name] = rng.Float64()
		}
	}
	return sites
}

func (s *Study) simulate(ctx context.Context, family *copula.Family, at place) (data sample, err error) {
	seed := func(task string) uint64 { return work.Seed(s.Design.Seed, task, at.stations, at.times, at.replicate) }
	sites := s.sites(rand.New(rand.NewPCG(seed("study x"), seed("study y"))), at.stations)
	if data.kernel, err = s.covariance.For(sites); err != nil {
		return data, err
	}
	truth := copula.Model{Family: family, Kernel: data.kernel}
	for _, p := range truth.Parameters() {
		truth.Values = append(truth.Values, s.Design.Study.Parameters[p.Name])
	}
	if data.scores, err = truth.Sample(ctx, sites, driver.Draws{Count: at.times, Seed: seed("study readings")}); err != nil {
		return data, err
	}
	data.panel = &framework.Panel{
		Frame: unitSquare, Stations: sites, Calendar: framework.Calendar{Step: framework.Integer},
		Values: framework.NewMatrix(at.times, at.stations),
	}
	for t := range at.times {
		data.panel.Calendar.Times = append(data.panel.Calendar.Times, t+1)
	}
	for i, z := range data.scores.Data {
		data.panel.Values.Data[i] = s.law.Value(z)
	}
	return data, nil
}

// fit estimates the margin, and then the copula on its scores.
func (s *Study) fit(ctx context.Context, p *plugin, data sample, estimator string) (out outcome, err error) {
	var joint framework.Parametric
	if estimator != known {
		fitted, err := s.margins[estimator].Fit(data.panel)
		if err != nil {
			return failed(fmt.Errorf("fitting the margin: %w", err)), nil
		}
		if data.scores = margin.Scores(fitted, data.panel); estimator == full {
			if joint, _ = fitted.(framework.Parametric); joint == nil {
				return out, errors.New("the estimator full needs a margin that is a framework.Parametric")
			}
		}
	}
	failure, err := s.attempt(ctx, p, func(family *copula.Family) (err error) {
		out, err = s.fitCopula(ctx, family, data, joint)
		return err
	})
	if failure != nil {
		out = failed(failure)
	}
	return out, err
}

// fitCopula climbs from the ordinary starts, and then together with the margin if there is one.
func (s *Study) fitCopula(ctx context.Context, family *copula.Family, data sample, joint framework.Parametric) (out outcome, err error) {
	l, err := copula.NewLikelihood(ctx, family, data.kernel, data.panel.Stations, data.scores, s.choices)
	if err != nil {
		return out, err
	}
	defer l.Close()
	e, err := estimate.IFM(ctx, l)
	if err != nil {
		return out, err
	}
	if s.Design.Study.FromTruth {
		if other, err := estimate.From(ctx, l, s.Design.Study.Parameters); err == nil {
			out.TruthGain = new(other.LogLikelihood() - e.LogLikelihood())
		} else if !copula.Refused(err) {
			return out, err
		}
	}
	if joint != nil {
		if e, _, err = (estimate.Joint{Copula: l, Margin: joint, Panel: data.panel}).Full(ctx, e); err != nil {
			return out, err
		}
	}
	out.Status, out.Reason, out.LogLikelihood = fit.Status(e, len(s.Design.Estimated)), e.Reason, new(e.LogLikelihood())
	if out.Status == result.Boundary {
		out.Reason = "on a bound: " + strings.Join(e.AtBound, " ")
	}
	for _, name := range s.Design.Estimated {
		out.Estimates = append(out.Estimates, e.Model.Values[slices.Index(l.Space.Names, name)])
	}
	return out, nil
}
