package margin

import (
	"cmp"
	"encoding/json"
	"errors"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/climate"
)

type localState struct {
	header
	Transform transform       `json:"transform"`
	Climates  climate.State   `json:"climates"`
	Anomalies regressionState `json:"anomalies"`
	// Shocks is nil without lags.
	Shocks *regressionState `json:"shocks,omitempty"`
	// HiddenLags act on simulated records alone, as some readings are censored.
	HiddenLags []float64 `json:"hidden_lags,omitempty"`
	Notes      []string  `json:"notes,omitempty"`
}

func (m *fittedLocal) state() localState {
	return localState{
		header: header{localFormat, m.anomalies.Family}, Transform: m.transform,
		Climates: m.climates.Fitted(), Anomalies: m.anomalies.state(), Notes: m.notes, HiddenLags: m.hiddenLags,
	}
}

// MarshalJSON writes the state that Restore reads. It is that of the training stations.
func (m *fittedLocal) MarshalJSON() ([]byte, error) { return json.Marshal(m.state()) }

// MarshalJSON writes the state that Restore reads.
func (m *persistent) MarshalJSON() ([]byte, error) {
	s := m.state()
	s.Shocks = new(m.shocks.state())
	return json.Marshal(s)
}

func (s *localState) restore(training *framework.Panel) (framework.FittedMargin, error) {
	if err := cmp.Or(s.Transform.check(), s.Anomalies.check()); err != nil {
		return nil, err
	}
	m := &fittedLocal{transform: s.Transform, clock: s.Anomalies.Clock, notes: s.Notes, hiddenLags: s.HiddenLags, training: training}
	if !s.Climates.Uses(m.clock.size()) || s.Anomalies.AR > 0 || len(s.HiddenLags) > mostLags || s.Shocks != nil && s.Shocks.AR < 1 {
		return nil, errors.New("its terms are damaged")
	}
	network, err := climate.Restore(s.Climates, training.Stations)
	if err != nil {
		return nil, err
	}
	m.climates = newClimates(network, m.clock)
	anomalies, _ := m.standardise(training)
	if m.anomalies, err = s.Anomalies.restore(anomalies); err != nil {
		return nil, err
	}
	if s.Shocks == nil {
		return m, nil
	}
	shocks, err := s.Shocks.restore(m.scores(training))
	return &persistent{m, shocks}, err
}
