package margin

import (
	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/climate"
)

// A simulated record asks for every site on every date, dozens of times. These
// methods are At taken apart for it: a value is Mean + Spread·anomaly, and Move keeps the norms.

// Norms returns a function that fills in those of some sites at a time.
func (m *fittedLocal) Norms(sites []framework.Site) func(time int, norms []climate.Norm) {
	own := make([]climate.Climate, len(sites))
	for j := range own {
		own[j] = m.climates.of(&sites[j]).Climate
	}
	return func(time int, norms []climate.Norm) {
		season := m.climates.season(time)
		for j := range own {
			norms[j] = own[j].In(season)
			norms[j].Mean += m.climates.Drift(&sites[j], time)
		}
	}
}

// Anomalies replaces normal scores by their anomalies, whose law is the same at all sites.
func (m *fittedLocal) Anomalies(time int, scores []float64) {
	law := m.anomalies.lawAt(new(framework.Site), time)
	law.errors.values(scores)
	for j, epsilon := range scores {
		scores[j] = law.location + law.scale*law.lean.apply(epsilon)
	}
}

// Readings is Back for many values.
func (m *fittedLocal) Readings(values []float64) {
	if m.Name == transformNone && m.Within == (config.Bounds{}) {
		return
	}
	for j, x := range values {
		values[j] = m.Back(x)
	}
}
