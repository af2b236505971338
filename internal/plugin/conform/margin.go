package conform

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// Margin returns a verdict on each promise of a margin, fitted to some readings
// or to a sample for nil. Its error means that it could not be tested.
func Margin(family framework.Margin, training *framework.Panel) ([]Outcome, error) {
	if training == nil {
		training = sampleNetwork()
	}
	m := marginTrial{family: family, panel: training}
	err := surviving(func() (err error) {
		if m.FittedMargin, err = family.Fit(m.copyOfPanel()); err != nil {
			return err
		}
		if err := driver.CheckSummary(m.Summary()); err != nil {
			return fmt.Errorf("the fit has %w", err)
		}
		return driver.CheckCarried(m.FittedMargin)
	})
	if err != nil {
		return nil, err
	}
	_, ranked := m.FittedMargin.(framework.Ranked)
	_, parametric := m.FittedMargin.(framework.Parametric)
	_, unlaggable := m.FittedMargin.(framework.Unlaggable)
	_, generalisable := m.FittedMargin.(framework.Generalisable)
	_, restorer := family.(framework.Restorer)
	return keeps(m.FittedMargin, []promise{
		{"quantiles are finite and increase", true, m.quantilesIncrease},
		{"the readings' scores are near standard normal", true, m.scoresAreNormal},
		{"scores invert quantiles", !ranked, m.scoresInvert},
		{"the likelihood agrees with the laws", parametric || m.Summary().LogLikelihood != nil, m.likelihoodAgrees},
		{"a site needs only the summary's covariates", true, m.needsDeclared},
		{"the same readings give the same fit, and stay as they are", true, m.refits},
		{"a restored fit is the same", restorer, m.restores},
		{"a moved fit is a margin too", parametric, m.moves},
		{"the fit without lags is a margin too", unlaggable, m.dropsLags},
		{"the generalised fit is a margin too", generalisable, m.generalises},
	}), nil
}

// A marginTrial is a fit under test, with its training readings.
type marginTrial struct {
	framework.FittedMargin
	family framework.Margin
	panel  *framework.Panel
}

func (m marginTrial) with(other framework.FittedMargin) marginTrial {
	m.FittedMargin = other
	return m
}

func (m marginTrial) copyOfPanel() *framework.Panel {
	p := *m.panel
	p.Values = p.Values.Select(nil, nil)
	return &p
}

func (m marginTrial) scores() framework.Matrix { return margin.Scores(m.FittedMargin, m.panel) }

func (m marginTrial) lags() []float64 {
	if lagged, ok := m.FittedMargin.(framework.Lagged); ok {
		return lagged.Lags()
	}
	return nil
}

// reading names an entry of the panel's values.
func (m marginTrial) reading(i int) string {
	return fmt.Sprintf("station %s on %s", m.panel.Stations[i%m.panel.Values.Cols].ID, m.panel.Calendar.Label(i/m.panel.Values.Cols))
}

// scoresAreNormal is loose, since the test's readings need not follow the family.
func (m marginTrial) scoresAreNormal() error {
	z := m.scores()
	if err := driver.CheckScores(z, m.panel, len(m.lags())); err != nil {
		return fmt.Errorf("it gave %w", err)
	}
	mean, sd := stat.MeanStdDev(slices.DeleteFunc(z.Data, math.IsNaN), nil)
	if !(math.Abs(mean) < 0.4 && sd > 0.6 && sd < 1.6) {
		return fmt.Errorf("their mean is %.2f and their sd %.2f; Score must return Φ⁻¹(F(y)), under the law that was fitted", mean, sd)
	}
	return nil
}

// sameAs compares the stations' scores, and the quantiles at new sites.
func (m marginTrial) sameAs(other framework.FittedMargin) error {
	want, got := m.scores(), m.with(other).scores()
	if i := firstApart(got.Data, want.Data, 1e-9); i >= 0 {
		return fmt.Errorf("the score of %s is %.9g, and was %.9g", m.reading(i), got.Data[i], want.Data[i])
	}
	sites := newSites(m.panel, 5)
	want, got = m.quantileTable(sites), m.with(other).quantileTable(sites)
	if i := firstApart(got.Data, want.Data, 1e-9); i >= 0 {
		return fmt.Errorf("a quantile at a new site is %.9g, and was %.9g", got.Data[i], want.Data[i])
	}
	return nil
}

func (m marginTrial) needsDeclared() error {
	sites, declared := newSites(m.panel, 5), m.Summary().Covariates
	if !floats.Same(m.quantileTable(sites).Data, m.quantileTable(withOnly(sites, declared)).Data) {
		return fmt.Errorf("the quantiles change when sites have only the covariates %v; let the summary list all that it reads", declared)
	}
	return nil
}

func (m marginTrial) refits() error {
	given := m.copyOfPanel()
	again, err := m.family.Fit(given)
	if err != nil {
		return err
	}
	if !floats.Same(given.Values.Data, m.panel.Values.Data) {
		return errors.New("its Fit changed the readings; work on a copy")
	}
	return m.sameAs(again)
}

func (m marginTrial) restores() error {
	state, err := json.Marshal(m.FittedMargin)
	if err != nil {
		return err
	}
	restored, err := m.family.(framework.Restorer).Restore(state, m.copyOfPanel())
	if err != nil {
		return err
	}
	if err := m.sameAs(restored); err != nil {
		return fmt.Errorf("%w; encoding/json keeps only exported fields", err)
	}
	return nil
}

func (m marginTrial) moves() error {
	parametric := m.FittedMargin.(framework.Parametric)
	x, lower, upper := parametric.Coordinates()
	if err := driver.CheckCoordinates(x, lower, upper); err != nil {
		return fmt.Errorf("it has %w", err)
	}
	if err := m.sameAs(parametric.Move(slices.Clone(x))); err != nil {
		return fmt.Errorf("moved to its own coordinates, %w", err)
	}
	before, x := m.scores(), slices.Clone(x)
	for k := range x {
		x[k] = max((x[k]+lower[k])/2, min((x[k]+upper[k])/2, x[k]+0.05*math.Cos(float64(3*k))))
	}
	moved := m.with(parametric.Move(x))
	_, stillParametric := moved.FittedMargin.(framework.Parametric)
	switch {
	case !stillParametric:
		return errors.New("the margin that Move returned is no framework.Parametric")
	case !floats.Same(before.Data, m.scores().Data):
		return errors.New("its Move changed the fit that it was called on; work on a copy")
	case len(x) > 0 && floats.Same(before.Data, moved.scores().Data):
		return errors.New("its Move changed no score")
	}
	return cmp.Or(moved.quantilesIncrease(), moved.scoresInvert(), moved.rowsAgree())
}

func (m marginTrial) dropsLags() error {
	plain, err := m.FittedMargin.(framework.Unlaggable).WithoutLags()
	if err != nil {
		return err
	}
	if lags := m.with(plain).lags(); len(lags) > 0 {
		return fmt.Errorf("it still has the lags %.3g", lags)
	}
	return m.with(plain).isAMargin()
}

func (m marginTrial) generalises() error {
	n := len(m.panel.Stations)
	omega := framework.NewMatrix(n, n)
	for i := range omega.Data {
		omega.Data[i] = math.Pow(0.5, math.Abs(float64(i/n-i%n)))
	}
	general, err := m.FittedMargin.(framework.Generalisable).Generalise(omega)
	if err != nil {
		return err
	}
	return m.with(general).isAMargin()
}

func (m marginTrial) isAMargin() error {
	return cmp.Or(m.quantilesIncrease(), m.scoresAreNormal(), m.scoresInvert())
}
