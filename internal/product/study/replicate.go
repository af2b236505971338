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
	"github.com/tailfield/tailfield/internal/base/fault"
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
	panel *framework.Panel
	// scores are those that the readings were made from.
	scores framework.Matrix
}

// replicate returns a fit per estimator, all to the same data.
func (s *Study) replicate(ctx context.Context, p *plugin, at place) ([]outcome, error) {
	var data sample
	failure, err := s.attempt(ctx, p, func() (err error) {
		data, err = s.simulate(ctx, p, at)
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

func (s *Study) simulate(ctx context.Context, p *plugin, at place) (data sample, err error) {
	seed := func(task string) uint64 { return work.Seed(s.Design.Seed, task, at.stations, at.times, at.replicate) }
	sites := s.sites(rand.New(rand.NewPCG(seed("study x"), seed("study y"))), at.stations)
	truth := copula.Model{Family: p.family, Local: s.Design.Likelihood == local}
	if truth.Kernel, err = p.covariance.For(sites); err != nil {
		return data, err
	}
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

var errNotParametric = fault.Input("study.estimators lists full, which needs a margin that is a framework.Parametric; remove it, or use another margin")

// fit estimates the margin, and then the copula on its scores.
func (s *Study) fit(ctx context.Context, p *plugin, data sample, estimator string) (out outcome, err error) {
	failure, err := s.attempt(ctx, p, func() (err error) {
		var joint framework.Parametric
		if estimator != known {
			if data.scores, joint, err = s.fitMargin(p, data.panel, estimator); err != nil {
				return err
			}
		}
		out, err = s.fitCopula(ctx, p, data, joint)
		return err
	})
	if errors.Is(failure, errNotParametric) {
		return out, failure
	}
	if failure != nil {
		out = failed(failure)
	}
	return out, err
}

// fitMargin returns the scores, and for the estimator full the margin to go on with.
func (s *Study) fitMargin(p *plugin, panel *framework.Panel, estimator string) (z framework.Matrix, joint framework.Parametric, err error) {
	family := p.margin
	if estimator == ranks {
		family = s.ranks
	}
	fitted, err := family.Fit(panel)
	if err != nil {
		return z, nil, fmt.Errorf("fitting the margin: %w", err)
	}
	if estimator == full {
		if joint, _ = fitted.(framework.Parametric); joint == nil {
			return z, nil, errNotParametric
		}
	}
	return margin.Scores(fitted, panel), joint, nil
}

// fitCopula climbs from the ordinary starts, and then together with the margin if there is one.
func (s *Study) fitCopula(ctx context.Context, p *plugin, data sample, joint framework.Parametric) (out outcome, err error) {
	kernel, err := p.covariance.For(data.panel.Stations)
	if err != nil {
		return out, err
	}
	m := copula.Model{Family: p.family, Kernel: kernel, Local: s.Design.Likelihood == local}
	l, err := copula.NewLikelihood(ctx, m, data.panel.Stations, copula.Exact(data.scores), s.choices)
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
