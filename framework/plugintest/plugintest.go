// Package plugintest tests a copula family against what every family promises,
// and a margin or a covariance likewise.
// The command "tailfield plugin check" runs the same tests on a built plugin, in
// any language.
package plugintest

import (
	"context"
	"errors"
	"fmt"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/conform"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// TestCopula tests a family under a model's options, which may be nil:
//
//   - its density integrates to one and has uniform margins;
//   - a gap, a smaller network and integrating a station out all agree;
//   - its simulator draws from that density, and repeats itself under one seed;
//   - each optional ability agrees with what the density implies;
//   - no call gives NaN at the bounds, or at scores far in the tails.
//
// The error names each property that broke, and the parameters at which it did.
// The verdict is the same on every run. In a test:
//
//	if err := plugintest.TestCopula(family, nil); err != nil {
//		t.Fatal(err)
//	}
//
// The family sees four sites whose coordinates and covariates have mean 0 and
// variance 1. They have an elevation, and a covariate for each name that a
// parameter's Along or an option's value gives.
func TestCopula(family framework.Copula, options framework.Options) error {
	return verdict(conform.Check(work.WithJobs(context.Background(), 0), driver.Local(family), options))
}

// TestMargin fits a margin to some readings, and tests that:
//
//   - its quantiles increase, and its scores invert them, also in the tails;
//   - its likelihood is the one that its laws imply;
//   - it reads no covariate that its summary does not list;
//   - fitting it again, and restoring it, give the same fit;
//   - what each optional ability returns is a margin too.
//
// It refuses a fit that is Local or Persistent, as a plugin does.
//
// Nil stands for 400 days at 12 stations that have an elevation. Those readings are
// positive, skewed and seasonal, and have gaps.
func TestMargin(margin framework.Margin, training *framework.Panel) error {
	return verdict(conform.Margin(margin, training))
}

// TestCovariance adapts a covariance to a network's stations, and tests that:
//
//   - a pair's correlation lies between −1 and 1, and depends on that pair alone;
//   - Ω is positive definite, also at new sites and at the bounds;
//   - each optional ability agrees with Between.
//
// Nil stands for the stations of [TestMargin]. The readings are not used.
func TestCovariance(covariance framework.Covariance, network *framework.Panel) error {
	return verdict(conform.Covariance(covariance, network))
}

func verdict(outcomes []conform.Outcome, err error) error {
	if err != nil {
		return err
	}
	var broken []error
	for _, outcome := range outcomes {
		if outcome.Err != nil {
			broken = append(broken, fmt.Errorf("it does not hold that %s: %w", outcome.Property, outcome.Err))
		}
	}
	return errors.Join(broken...)
}
