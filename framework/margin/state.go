package margin

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// The versions of the JSON that fitted margins marshal to. A margin with own climates has the second.
const stateFormat, localFormat = 1, 2

// A header begins the state of every family.
type header struct {
	Format int    `json:"format"`
	Family string `json:"family"`
}

// ranksState only says which readings were ranked: they are stored elsewhere.
type ranksState struct {
	header
	Stations []string `json:"stations"`
	Readings int      `json:"readings"`
}

type regressionState struct {
	structure
	Coordinates []float64 `json:"coordinates"`
	Unconverged bool      `json:"unconverged,omitempty"`
}

// MarshalJSON writes the state that Restore reads.
func (m *fittedRegression) MarshalJSON() ([]byte, error) {
	return json.Marshal(m.state())
}

func (m *fittedRegression) state() regressionState {
	return regressionState{*m.structure, m.x, m.unconverged}
}

// Restore reads back the JSON of a built-in fitted margin. The panel is the one
// that it was fitted to, from which come the ranks and the log-likelihood.
func Restore(state json.RawMessage, training *framework.Panel) (framework.FittedMargin, error) {
	m, err := restore(state, training)
	if err != nil {
		return nil, fault.Input("the saved margin cannot be used: %w; fit the model again", err)
	}
	return m, nil
}

// A restorer makes the margin that embeds it a framework.Restorer.
type restorer struct{}

func (restorer) Restore(state json.RawMessage, training *framework.Panel) (framework.FittedMargin, error) {
	return Restore(state, training)
}

func restore(state json.RawMessage, training *framework.Panel) (framework.FittedMargin, error) {
	var h header
	if err := json.Unmarshal(state, &h); err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(bytes.NewReader(state))
	decoder.DisallowUnknownFields()
	if h == (header{localFormat, familyRain}) {
		var s rainState
		if err := decoder.Decode(&s); err != nil {
			return nil, err
		}
		return s.restore(training)
	}
	if h.Format == localFormat {
		var s localState
		if err := decoder.Decode(&s); err != nil {
			return nil, err
		}
		return s.restore(training)
	}
	if h.Format != stateFormat {
		return nil, fmt.Errorf("its format is %d, and this version reads formats %d and %d", h.Format, stateFormat, localFormat)
	}
	switch h.Family {
	case familyUniform:
		return uniform{}, nil
	case familyRanks:
		var s ranksState
		if err := decoder.Decode(&s); err != nil {
			return nil, err
		}
		return s.restore(training)
	case familySkewT, familyNormal:
		var s regressionState
		if err := decoder.Decode(&s); err != nil {
			return nil, err
		}
		return orNil(s.restore(training))
	}
	return nil, fmt.Errorf("its family %q is not built in", h.Family)
}

func (s *ranksState) restore(training *framework.Panel) (framework.FittedMargin, error) {
	columns := make([]int, len(s.Stations))
	for i, id := range s.Stations {
		if columns[i] = slices.IndexFunc(training.Stations, func(s framework.Site) bool { return s.ID == id }); columns[i] < 0 {
			return nil, fmt.Errorf("it ranks station %s, which the saved readings lack", id)
		}
	}
	ranked := training.Select(columns)
	if n := len(present(ranked.Values.Data)); n != s.Readings {
		return nil, fmt.Errorf("it ranks %d readings, but %d are saved", s.Readings, n)
	}
	return ranks{}.Fit(ranked)
}

func (s *regressionState) restore(training *framework.Panel) (*fittedRegression, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	if s.Clock.Step != training.Calendar.Step {
		return nil, fmt.Errorf("its time step is %q, but that of the readings is %q", s.Clock.Step, training.Calendar.Step)
	}
	lower, upper := s.bounds()
	if len(s.Coordinates) != len(lower) {
		return nil, fmt.Errorf("it has %d coordinates for %d parameters", len(s.Coordinates), len(lower))
	}
	const slack = 0.1 // a margin may have been moved by a difference across a bound
	for i, x := range s.Coordinates {
		if x < lower[i]-slack || x > upper[i]+slack {
			return nil, fmt.Errorf("its coordinate %d is %g, outside %g..%g", i+1, x, lower[i], upper[i])
		}
	}
	m := s.fitted(s.Coordinates, training)
	m.unconverged = s.Unconverged
	return m, nil
}

func within(n, most int) bool { return n >= 0 && n <= most }

func (c clock) sound() bool {
	return c.Last-c.First+1 > 0 && within(c.Degree, mostDegree) && within(c.Harmonics, mostHarmonics) && (c.Harmonics == 0 || c.Step.PerYear() > 0)
}

func (s *structure) check() error {
	c := s.Clock
	badAxis := func(a axis) bool { return a.Name == "" || a.SD <= 0 || a.Min > a.Max }
	badTerm := func(t term) bool { return !within(t.Feature, len(s.Axes)) || !within(t.Time, c.size()-1) }
	badTerms := func(terms []term) bool {
		return len(terms) == 0 || terms[0] != term{} || slices.ContainsFunc(terms, badTerm)
	}
	badLean := func(t term) bool { return t.Feature != 0 || badTerm(t) || s.Family != familySkewT }
	switch {
	case s.Family != familySkewT && s.Family != familyNormal:
		return fmt.Errorf("its family %q is not built in", s.Family)
	case s.Spread <= 0:
		return fmt.Errorf("its spread %g is not positive", s.Spread)
	case !within(s.AR, mostLags):
		return fmt.Errorf("it has %d lags", s.AR)
	case !c.sound():
		return errors.New("its clock is damaged")
	case slices.ContainsFunc(s.Axes, badAxis):
		return errors.New("its axes are damaged")
	case badTerms(s.Location) || badTerms(s.LogScale) || slices.ContainsFunc(s.Lean, badLean):
		return errors.New("its terms are damaged")
	}
	return s.transform.check()
}
