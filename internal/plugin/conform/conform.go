// Package conform tests a copula family against what every family promises, and a margin or a covariance likewise.
//
// The density is the reference. Quadrature and differences, the host's own ways
// round a missing ability, derive from it what the simulator and each declared
// ability must give. All draws are seeded, so a verdict never changes from run
// to run, and the limits on them are so wide that chance does not reach them.
package conform

import (
	"context"
	"errors"
	"fmt"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// An Outcome is the verdict on one property.
type Outcome struct {
	Property string
	// Skipped says that the property is about an ability that the family does not declare.
	Skipped bool
	// Err says where and how the property broke, and is nil if it holds.
	Err error
}

type property struct {
	name    string
	applies bool
	check   func(*subject) error
}

func properties(can driver.Abilities) []property {
	return []property{
		{"the density integrates to one", true, atEachTrial(integratesToOne)},
		{"the density's margins are uniform", true, atEachTrial(uniformMargins)},
		{"leaving a station out is consistent", true, atEachTrial(leavesOut)},
		{"a row's density does not depend on the other rows", true, rowsStandAlone},
		{"the simulator's margins are uniform", true, atEachTrial(uniformDraws)},
		{"the simulator agrees with the density", true, atEachTrial(drawsFollowDensity)},
		{"the same call gives the same answer", true, atEachTrial(repeats)},
		{"the gradient agrees with differences", can.Gradient, atEachTrial(gradientAgrees)},
		{"prediction agrees with quadrature", can.Predict, atEachTrial(predictionAgrees)},
		{"conditional draws agree with the density", can.SimulateGiven, atEachTrial(conditionalDrawsAgree)},
		{"the tail function agrees with the density", can.Tail, tailAgrees},
		{"censored rows agree with the density", can.Censored, atEachTrial(censoredDensityAgrees)},
		{"their gradient agrees with differences", can.Censored, atEachTrial(censoredGradientAgrees)},
		{"prediction and draws given them agree with the density", can.Censored, atEachTrial(censoredConditionalsAgree)},
		{"the bounds give no NaN", true, survivesBounds},
	}
}

// A subject is a family under test.
type subject struct {
	ctx     context.Context
	conn    driver.Conn
	options framework.Options
	info    driver.Info
	sites   []framework.Site
}

// Check returns a verdict on each property. Its error means that the family could not be tested.
func Check(ctx context.Context, conn driver.Conn, options framework.Options) ([]Outcome, error) {
	info, err := conn.Describe(ctx, options)
	if err != nil {
		return nil, err
	}
	if err := driver.CheckDescription(info.Description); err != nil {
		return nil, fmt.Errorf("the description has %w", err)
	}
	s := &subject{ctx: ctx, conn: conn, options: options, info: info, sites: network(info.Parameters, options)}
	list := properties(info.Abilities)
	outcomes := make([]Outcome, len(list))
	err = work.Each(ctx, len(list), func(i int) error {
		outcomes[i] = Outcome{Property: list[i].name, Skipped: !list[i].applies}
		if list[i].applies {
			outcomes[i].Err = list[i].check(s)
		}
		if outcomes[i].Err == nil {
			return nil
		}
		// A plugin that has died would fail every other property for no fault of theirs.
		if _, err := conn.Describe(ctx, options); err != nil {
			return outcomes[i].Err
		}
		return nil
	})
	return outcomes, err
}

func atEachTrial(check func(trial) error) func(*subject) error {
	return func(s *subject) error {
		for _, t := range s.trials() {
			if err := t.confirm(check); err != nil {
				return err
			}
		}
		return nil
	}
}

// An abort carries a call's error out of a check, whose arithmetic then reads straight through.
type abort struct{ error }

func (a abort) Unwrap() error { return a.error }

func must(err error) {
	if err != nil {
		panic(abort{err})
	}
}

// run returns a check's finding, or the error or panic of a call in it, with the parameters.
func (t trial) run(check func(trial) error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case abort:
			err = cause
		default:
			err = abort{fmt.Errorf("panic: %v", cause)}
		}
		if errors.Is(err, errors.ErrUnsupported) {
			err = fmt.Errorf("a call that it must answer was refused: %w", err)
		}
		if err != nil {
			err = fmt.Errorf("at %s: %w", t, err)
		}
	}()
	return check(t)
}
