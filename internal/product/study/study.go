// Package study simulates a family at known values and fits it again, many
// times, to show how well each estimator recovers them.
//
// A unit of work is one replicate of one size of data: new sites, new readings,
// and a fit by every estimator. Its seed follows from the study's seed, the size
// and the replicate's number alone.
package study

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/memory"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

// The estimators.
const (
	ifm   = "ifm"
	ranks = "ranks"
	full  = "full"
	known = "known" // the true margin, which no user has: a floor for the others
)

// local is the one likelihood that a design names. Without it the model is exact at every size, so that the sizes compare.
const local = "local"

// A Study is a checked design, ready to run.
type Study struct {
	Design result.StudyDesign

	source host.Source
	// config names the margin and the covariance that are plugins. Their fields below are nil.
	config        config.Config
	covariance    framework.Covariance
	law           framework.Law
	margin, ranks framework.Margin
	choices       space.Choices
}

// New checks a config's study against its family, which it runs for a moment.
// A margin or covariance that is not nil replaces the config's.
func New(ctx context.Context, cfg config.Config, m framework.Margin, c framework.Covariance) (s *Study, err error) {
	if cfg.Study == nil {
		return nil, fault.Input("the config has no study section; add one with a family, its parameters, stations, times and replicates")
	}
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	if cfg.Tail != 0 || cfg.Margin.Family == "rain" || cfg.Margin.Bounds != (config.Bounds{}) {
		return nil, fault.Input("a study simulates exact readings, and so takes no tail, margin.bounds or rain margin; remove the key")
	}
	s = &Study{
		Design: result.StudyDesign{Study: withDefaults(*cfg.Study), Covariance: cfg.Covariance, Margin: cfg.Margin, Seed: cfg.Seed},
		source: fit.SourceOf(cfg, config.Model{Family: cfg.Study.Family, Plugin: cfg.Study.Plugin, SHA256: cfg.Study.SHA256}), covariance: c,
	}
	if cfg.Likelihood == local {
		s.Design.Likelihood = local
	}
	if err := cmp.Or(checkSizes(s.Design.Study), checkMemory(s.Design)); err != nil {
		return nil, err
	}
	if err := s.setMargins(m); err != nil {
		return nil, err
	}
	if err := s.setOutside(cfg, m == nil, c == nil); err != nil {
		return nil, err
	}
	if c == nil && cfg.Covariance.Plugin == "" {
		if s.covariance, err = covariance.New(cfg.Covariance); err != nil {
			return nil, err
		}
	}
	p, err := s.start(ctx)
	if err != nil {
		return nil, fmt.Errorf("study: %w", err)
	}
	defer p.stop()
	// From here on, a plugin that is built again while the study runs is refused.
	s.source.SHA256 = p.process.SHA256
	d := &s.Design.Study
	d.Family, d.Plugin, d.SHA256 = p.family.Name, "", p.process.SHA256
	if m := p.outsideMargin; m.Named() {
		s.config.Margin.SHA256 = m.SHA256
		s.Design.Margin = config.Margin{Plugin: filepath.Base(m.Program), SHA256: m.SHA256}
	}
	if c := p.outsideCovariance; c.Named() {
		s.config.Covariance.SHA256 = c.SHA256
		s.Design.Covariance = config.Covariance{Plugin: filepath.Base(c.Program), SHA256: c.SHA256}
	}
	return s, s.setParameters(p)
}

// setOutside keeps the config's margin and covariance, as far as the program has none of its own, and finds their plugins.
func (s *Study) setOutside(cfg config.Config, hasMargin, hasCovariance bool) error {
	s.config = config.Config{Dir: cfg.Dir, Plugins: cfg.Plugins}
	if hasMargin {
		s.config.Margin = cfg.Margin
	}
	if hasCovariance {
		s.config.Covariance = cfg.Covariance
	}
	return cmp.Or(fit.OutsideMargin(s.config).Find(), fit.OutsideCovariance(s.config, s.config.Covariance).Find())
}

func withDefaults(s config.Study) config.Study {
	m := &s.Margin
	m.Location, m.Scale = cmp.Or(m.Location, new(5.0)), cmp.Or(m.Scale, new(1.0))
	m.Slant, m.Nu = cmp.Or(m.Slant, new(5.0)), cmp.Or(m.Nu, new(5.0))
	if len(s.Estimators) == 0 {
		s.Estimators = []string{ifm}
	}
	s.Replicates = cmp.Or(s.Replicates, 200)
	return s
}

// Beyond these a study is a slip of the pen, and would only exhaust the memory.
const mostStations, mostTimes, mostReplicates, mostReadings = 200_000, 10_000_000, 1_000_000, 200_000_000

func checkSizes(s config.Study) error {
	for _, list := range []struct {
		key   string
		sizes []int
		most  int
	}{{"stations", s.Stations, mostStations}, {"times", s.Times, mostTimes}, {"replicates", []int{s.Replicates}, mostReplicates}} {
		if len(list.sizes) == 0 {
			return fault.Input("study.%s is missing; list the sizes to simulate, such as [20, 50]", list.key)
		}
		for i, n := range list.sizes {
			if n > list.most {
				return fault.Input("study.%s has %d; give at most %d", list.key, n, list.most)
			}
			if slices.Contains(list.sizes[:i], n) {
				return fault.Input("study.%s lists %d twice; remove one", list.key, n)
			}
		}
	}
	if d, n := slices.Max(s.Stations), slices.Max(s.Times); d*n > mostReadings {
		return fault.Input("study: %d stations at %d times are over %d readings a replicate; simulate fewer", d, n, mostReadings)
	}
	return nil
}

// checkMemory refuses a design whose largest replicate would not fit.
func checkMemory(d result.StudyDesign) error {
	if len(d.Study.Stations) == 0 || len(d.Study.Times) == 0 {
		return nil
	}
	const perReading, perPair = 80, 300 // bytes, in host and plugin together
	stations, times := float64(slices.Max(d.Study.Stations)), float64(slices.Max(d.Study.Times))
	bytes, wayOut := perReading*stations*times, "lower study.stations or study.times"
	if d.Likelihood != local {
		bytes, wayOut = bytes+perPair*stations*stations, "set likelihood: local, or "+wayOut
	}
	return memory.Check(bytes, fmt.Sprintf("a study of %.0f stations at %.0f times", stations, times), wayOut)
}

// setMargins makes the true law, and the margin that each estimator fits.
func (s *Study) setMargins(fitted framework.Margin) (err error) {
	d := s.Design
	if s.law, err = margin.SkewT(*d.Study.Margin.Location, *d.Study.Margin.Scale, *d.Study.Margin.Slant, *d.Study.Margin.Nu); err != nil {
		return fmt.Errorf("study.margin: %w", err)
	}
	switch {
	case fitted != nil || d.Margin.Plugin != "":
	case d.Margin.Family == "ranks" || d.Margin.Family == "uniform":
		return fault.Input("margin.family is %s, which a study does not fit; remove the key, and list ranks or known in study.estimators", d.Margin.Family)
	case reflect.ValueOf(d.Margin).IsZero():
		fitted = margin.Plain()
	default:
		if fitted, err = margin.New(d.Margin); err != nil {
			return err
		}
	}
	s.margin = fitted
	s.ranks, err = margin.New(config.Margin{Family: "ranks"})
	estimators := []string{ifm, ranks, full, known}
	for i, name := range d.Study.Estimators {
		if !slices.Contains(estimators, name) {
			return fault.Input("study.estimators has %q%s; choose from %s", name, words.Hint(name, estimators), strings.Join(estimators, ", "))
		}
		if slices.Contains(d.Study.Estimators[:i], name) {
			return fault.Input("study.estimators lists %s twice; remove one", name)
		}
	}
	return err
}
