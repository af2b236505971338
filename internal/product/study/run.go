package study

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

// A place is where a unit stands in the study. Replicates count from 1.
type place struct{ stations, times, replicate int }

// Units is the number of a design's units of work.
func Units(d result.StudyDesign) int { return sizes(d) * d.Study.Replicates }

func sizes(d result.StudyDesign) int { return len(d.Study.Stations) * len(d.Study.Times) }

// placeOf goes through all sizes before the next replicate, so that equal runs of units are equal work.
func placeOf(d result.StudyDesign, unit int) place {
	size, times := unit%sizes(d), d.Study.Times
	return place{d.Study.Stations[size/len(times)], times[size%len(times)], unit/sizes(d) + 1}
}

// Run does some units, and hands each one's result to save, from any goroutine.
func (s *Study) Run(ctx context.Context, units []int, save func(unit int, payload []byte) error) error {
	// Each core has a plugin of its own, so that one that crashes takes no other replicate with it.
	idle := make(chan *plugin, work.Jobs(ctx))
	for range cap(idle) {
		idle <- new(plugin)
	}
	defer func() {
		for range cap(idle) {
			(<-idle).stop()
		}
	}()
	step, done := work.Track(ctx, "replicates", len(units))
	defer done()
	return work.Each(ctx, len(units), func(i int) error {
		p := <-idle
		defer func() { idle <- p }()
		fits, err := s.replicate(work.WithJobs(ctx, 1), p, placeOf(s.Design, units[i]))
		if err != nil {
			return err
		}
		payload, err := json.Marshal(fits)
		if err != nil {
			return err
		}
		step()
		return save(units[i], payload)
	})
}

// A plugin is the study's family, running, with its margin and its covariance. The zero value is one that is stopped.
type plugin struct {
	process *host.Process
	family  *copula.Family

	margin            framework.Margin
	covariance        framework.Covariance
	outsideMargin     *fit.Outside[framework.Margin]
	outsideCovariance *fit.Outside[framework.Covariance]
}

func (s *Study) start(ctx context.Context) (p plugin, err error) {
	if p.process, err = host.Start(ctx, s.source); err != nil {
		return p, err
	}
	p.outsideMargin, p.outsideCovariance = fit.OutsideMargin(s.config), fit.OutsideCovariance(s.config, s.config.Covariance)
	p.family, err = copula.Open(ctx, p.process, s.Design.Study.Options, s.Design.Study.Reflect)
	if err == nil {
		p.margin, err = p.outsideMargin.Start(ctx, s.margin)
	}
	if err == nil {
		p.covariance, err = p.outsideCovariance.Start(ctx, s.covariance)
	}
	if err != nil {
		p.stop()
	}
	return p, err
}

func (p *plugin) stop() {
	if p.process != nil {
		_ = p.process.Close() // it is gone either way
	}
	p.outsideMargin.Stop()
	p.outsideCovariance.Stop()
	*p = plugin{}
}

// attempt runs a task with the plugin, and returns the task's failure apart from
// an error that ends the study. A task that breaks the plugin gets one more try
// with a new one: a signal from outside, such as a scheduler sends to every
// process of a job, must not go on record as a failed fit.
func (s *Study) attempt(ctx context.Context, p *plugin, task func() error) (failure, err error) {
	for range 2 {
		if p.process == nil {
			if *p, err = s.start(ctx); err != nil {
				return nil, err
			}
		}
		failure = task()
		failure = cmp.Or(p.outsideMargin.Failure(), p.outsideCovariance.Failure(), failure)
		if failure == nil || copula.Refused(failure) || ctx.Err() != nil {
			break
		}
		p.stop()
	}
	return failure, ctx.Err()
}
