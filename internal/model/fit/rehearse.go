package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/plugins"
)

// mostRehearsed bounds the stations that a rehearsal hands to the families. So many are never too few.
const mostRehearsed = 2000

// Beyond these sizes the margin's fit takes too much time and memory for a rehearsal.
const mostRehearsedCells, mostRehearsedInMargin = 5_000_000, 20_000

// Rehearse refuses what All would refuse before its search begins. It runs no outside plugin.
func Rehearse(ctx context.Context, s *Set) error {
	f := &Fitting{Set: s}
	if f.OutsideMargin.Named() { // without its scores, all that can be checked is that the plugins exist
		f.chooseModels()
		return cmp.Or(f.OutsideMargin.Find(), f.addModels())
	}
	if p := f.Data.Panel; len(p.Values.Data) > mostRehearsedCells || len(p.Stations) > mostRehearsedInMargin {
		return f.rehearseChoices(ctx)
	}
	if err := f.prepare(ctx); err != nil || len(f.Data.Panel.Stations) > mostRehearsed {
		return err
	}
	var failures []error
	for _, m := range f.Models {
		if m.Plugin != "" || !isBuiltin(m.Family) || m.OutsideCovariance.Named() {
			continue
		}
		err := f.rehearse(ctx, m)
		if err == nil {
			continue
		}
		if fault.IsInput(err) {
			return fmt.Errorf("model %s: %w", m.Name, err)
		}
		failures = append(failures, err)
	}
	if len(failures) < len(f.Models) {
		return nil
	}
	if IsTooFew(failures[len(failures)-1]) {
		return fault.Input("%w", failures[len(failures)-1])
	}
	return errors.Join(ErrAllFailed, failures[0])
}

// rehearseChoices refuses what can be refused without any fit.
func (f *Fitting) rehearseChoices(ctx context.Context) error {
	if _, err := f.prepareMargin(ctx); err != nil {
		return err
	}
	f.chooseModels()
	return f.addModels()
}

func (f *Fitting) rehearse(ctx context.Context, m *Model) error {
	defer m.stop()
	if err := f.start(ctx, m); err != nil {
		return err
	}
	l, err := f.Likelihood(ctx, m, f.Training.Stations, f.Comparison.Data())
	if err != nil {
		return err
	}
	defer l.Close()
	return f.checkNetwork(m, l)
}

func isBuiltin(family string) bool {
	return slices.ContainsFunc(plugins.Builtin(), func(c framework.Copula) bool {
		d, err := c.Describe(nil)
		return err == nil && d.Name == family
	})
}
