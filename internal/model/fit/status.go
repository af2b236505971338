package fit

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/model/copula"
	"github.com/tailfield/tailfield/internal/model/estimate"
)

// Status says how far an estimate of so many free parameters can be trusted.
func Status(e *estimate.Estimate, free int) result.Status {
	switch {
	case !e.Converged:
		return result.Unconverged
	case free == 0:
		return result.Fixed
	case len(e.AtBound) > 0:
		return result.Boundary
	}
	return result.Converged
}

// Least returns the stations and the dates that it takes to fit some free
// parameters: a pair of stations for each of them, and two dates.
func Least(free int) (stations, dates int) {
	for stations*(stations-1)/2 < free {
		stations++
	}
	return stations, 2 * free
}

// tooFew says that the data are too few for one model. A simpler one may still fit.
type tooFew struct{ error }

// IsTooFew reports whether a fit was refused for lack of data.
func IsTooFew(err error) bool { return errors.As(err, new(tooFew)) }

// checkNetwork refuses the data that cannot identify a model, before the optimiser returns a number for them.
func (f *Fitting) checkNetwork(m *Model, l *copula.Likelihood) error {
	z, free := l.Scores, len(l.Space.Free)
	dates := 0
	for t := range z.Rows {
		if floats.Count(isNumber, z.Row(t)) >= 2 {
			dates++
		}
	}
	elsewhere := func(s framework.Site) bool { return s.Position != l.Stations[0].Position }
	switch leastStations, leastDates := Least(free); {
	case z.Cols < leastStations:
		return tooFew{fmt.Errorf("%d training stations are too few for %d free parameters; add stations, hold out fewer, or fix some parameters", z.Cols, free)}
	case dates < leastDates && !f.IsSnapshot():
		return tooFew{fmt.Errorf("two stations have usable readings on %s, too few for %d free parameters, which need %d; use a longer record, a smaller margin.ar, or fix some parameters",
			words.Count(dates, "date"), free, leastDates)}
	case free > 0 && !slices.ContainsFunc(l.Stations, elsewhere):
		return tooFew{fmt.Errorf("all %d training stations are at one place, so nothing shows how dependence falls with distance; check the columns of their coordinates", z.Cols)}
	case f.IsSnapshot():
		return f.checkSnapshot(m, l)
	}
	return nil
}

// suggestNugget adds the usual way out to the refusal of a singular correlation matrix.
func (f *Fitting) suggestNugget(m *Model, err error) error {
	nugget := merged(m.Covariance, f.Config.Covariance).Nugget
	if f.Own.Covariance != nil || nugget == nil || *nugget || !strings.Contains(err.Error(), "singular") {
		return err
	}
	return fmt.Errorf("%w, as it can be without a nugget where stations are close or the field is smooth; set covariance.nugget to true", err)
}

// A failure is an error of one model in use, and not of the input or the disk.
type failure struct{ error }

func (e failure) Unwrap() error { return e.error }

// Blame marks an error from a model's computation as its failure, unless the input, a file or an interruption caused it.
func Blame(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil || fault.IsInput(err) || errors.As(err, new(*fs.PathError)) {
		return err
	}
	return failure{err}
}

// IsFailure reports whether Blame marked an error.
func IsFailure(err error) bool { return errors.As(err, new(failure)) }
