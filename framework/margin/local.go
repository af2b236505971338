package margin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/climate"
)

// A local margin gives each station its own climate. It is fitted in three stages:
// the climates, the law of the anomalies that they leave, and the lags of those anomalies' normal scores.
type local struct{ regression }

// A station's own terms go as far as the record's, up to these, and take up at most one date in datesPerTerm.
const (
	mostOwnDegree, mostOwnHarmonics = 2, 2
	datesPerTerm                    = 6
	// leastDatesForOwnSeason is what it takes to show how a station's spread changes with the season.
	leastDatesForOwnSeason = 60
)

func (l local) Fit(training *framework.Panel) (_ framework.FittedMargin, err error) {
	asked := l
	if l.regression, err = l.in(training.Frame).apart(training); err != nil {
		return nil, err
	}
	// This also refuses the readings and the terms that no regression could take.
	s, _, err := l.prepare(training)
	if err != nil {
		return nil, err
	}
	values, sides := mapValues(training.Values, s.Forward), s.transform.bounds().Sides(training)
	l.imputed, l.bend = sides.Rows > 0, bends[s.Name]
	var m *fittedLocal
	fit := func(p *framework.Panel) (*fittedLocal, error) { return l.fitTransformed(p, s.Clock) }
	if sides.Rows > 0 {
		m, err = fitByImputing(training, values, sides, fit)
	} else {
		m, err = fit(&framework.Panel{Frame: training.Frame, Stations: training.Stations, Calendar: training.Calendar, Values: values})
	}
	if err != nil {
		return nil, err
	}
	m.transform, m.notes, m.training, m.climates = s.transform, s.Notes, training, newClimates(m.climates.Network, m.clock)
	m.refit = l.refitting(func() (framework.FittedMargin, error) {
		asked.contrasts = true
		return asked.Fit(training)
	})
	if sides.Rows > 0 {
		m.hiddenLags = hiddenLags(m, training, l.lags)
	}
	if l.lags == len(m.hiddenLags) || l.contrasts {
		return m, nil
	}
	shocks, err := l.ofScores().fit(m.scores(training))
	return &persistent{m, shocks}, err
}

// fitTransformed fits the first two stages to exact values that need no transform.
func (l local) fitTransformed(p *framework.Panel, c clock) (*fittedLocal, error) {
	m := &fittedLocal{transform: transform{Name: transformNone}, clock: c}
	network, err := climate.Fit(l.terms(c, len(p.Calendar.Times)), m.record(p))
	if err != nil {
		return nil, err
	}
	m.climates = newClimates(network, c)
	anomalies, _ := m.standardise(p)
	m.anomalies, err = l.ofAnomalies().fit(anomalies)
	return m, err
}

// terms says which functions of time each station has its own coefficient for.
func (l local) terms(c clock, dates int) climate.Design {
	d := l.levels()
	afford := func(functions ...int) {
		if (len(d.Mean)+len(functions))*datesPerTerm <= dates {
			d.Mean = append(d.Mean, functions...)
		}
	}
	for k := range min(c.Harmonics, mostOwnHarmonics) {
		afford(c.wave(k)...)
	}
	for k := range min(c.Degree, mostOwnDegree) {
		afford(1 + k)
	}
	d.SpreadSlopes = slices.DeleteFunc(slices.Clone(l.scale), func(name string) bool { return name == season })
	if l.spreadIsClimate() && dates >= leastDatesForOwnSeason {
		d.Spread = append(d.Spread, c.seasons()...)
	}
	return d
}

// levels is the design in which each station has its own level and spread, and no more.
func (r regression) levels() climate.Design {
	d := climate.Design{
		Mean: []int{0}, Spread: []int{0}, LevelSlopes: r.slopes, CycleSlopes: r.seasonal,
		Dated: r.dated, Bend: r.bend, Contrasts: r.contrasts,
	}
	if slices.Contains(r.slopes, "elevation") {
		d.Vertical = "elevation"
	}
	return d
}

// spreadIsClimate reports whether a spread that follows the season is taken to come back every year. Within
// one season it may be a stormy spell, which the shocks must be rid of but which prediction does better without.
func (l local) spreadIsClimate() bool {
	return slices.Contains(l.scale, season) && (l.harmonics > 0 || l.lags == 0)
}

// ofAnomalies is the regression for what the climates leave, which depends on time alone.
func (l local) ofAnomalies() regression {
	r := regression{family: l.family, transform: transformNone, degree: l.degree, harmonics: l.harmonics, leanWaves: l.leanWaves, imputed: l.imputed}
	if l.spreadIsClimate() {
		r.scale = []string{season}
	}
	return r
}

// ofScores is the autoregression of the anomalies' normal scores. What it leaves is not quite normal, and so gets a shape again.
func (l local) ofScores() regression {
	r := regression{family: l.family, transform: transformNone, degree: l.degree, harmonics: l.harmonics, lags: l.lags, timeless: true}
	if slices.Contains(l.scale, season) {
		r.scale = []string{season}
	}
	return r
}

// A fittedLocal is a local margin without lags.
type fittedLocal struct {
	transform
	clock    clock
	climates *climates
	// anomalies is the law of (Forward(y) − mean)/spread.
	anomalies *fittedRegression
	training  *framework.Panel
	notes     []string
	// hiddenLags act on simulated records alone.
	hiddenLags []float64
	refit
}

// record returns a panel as package climate takes it. A censored reading gives way to one from its law.
func (m *fittedLocal) record(p *framework.Panel) climate.Record {
	r := climate.Record{Stations: p.Stations, Times: p.Calendar.Times, Values: mapValues(p.Values, m.Forward), Functions: m.clock.over(p.Calendar)}
	if sides := m.bounds().Sides(p); sides.Rows > 0 {
		r.Values = imputed(p, r.Values, sides, func(row, j int) framework.Law { return m.At(p.Stations[j], p.Calendar.Times[row]) }).Values
	}
	return r
}

// Series implements framework.Lasting.
func (m *fittedLocal) Series(sites []framework.Site) framework.Series {
	return lastingSeries(m, m.training, sites, m.hiddenLags)
}

// Including implements framework.Local.
func (m *fittedLocal) Including(p *framework.Panel) (framework.FittedMargin, error) {
	return m.including(p)
}

func (m *fittedLocal) including(p *framework.Panel) (*fittedLocal, error) {
	network, err := m.climates.Including(m.record(p))
	if err != nil || network == m.climates.Network {
		return m, err
	}
	wider := *m
	wider.climates = newClimates(network, m.clock)
	return &wider, nil
}

// ErrorCorrelations implements framework.Local.
func (m *fittedLocal) ErrorCorrelations(sites []framework.Site) framework.Matrix {
	return m.climates.Correlations(sites)
}

// Lags implements framework.Lagged: no lags act on the readings themselves.
func (*fittedLocal) Lags() []float64 { return nil }

// At implements framework.FittedMargin. A site that lacks a covariate gets a law of NaN.
func (m *fittedLocal) At(s framework.Site, time int) framework.Law {
	site := m.climates.of(&s)
	norm := site.In(m.climates.season(time))
	norm.Mean += m.climates.Drift(&s, time)
	law := m.anomalies.lawAt(&s, time)
	law.location, law.scale = norm.Mean+norm.Spread*law.location, norm.Spread*law.scale
	return &localLaw{law, norm, m.climates, site, time}
}

// A localLaw is a framework.UncertainLaw.
type localLaw struct {
	shifted
	norm climate.Norm

	climates *climates
	site     *siteClimate
	time     int
}

func (l *localLaw) Error(value float64) float64 {
	anomaly := value - l.norm.Mean
	return math.Sqrt(l.norm.MeanVariance + l.norm.SpreadVariance*anomaly*anomaly)
}

// ErrorParts splits Error by the climate's terms, as the error of an annual cycle cancels over a year and that of the level does not.
func (l *localLaw) ErrorParts(parts []float64, value float64) []float64 {
	return l.site.ErrorParts(parts, l.climates.season(l.time), value-l.norm.Mean)
}

// standardise returns a panel's anomalies, and for each row the log of their derivatives by the readings.
func (m *fittedLocal) standardise(p *framework.Panel) (anomalies *framework.Panel, logSlopes []float64) {
	return m.climates.anomalies(p, m.transform)
}

// scores returns the panel with each reading's normal score in its place.
func (m *fittedLocal) scores(p *framework.Panel) *framework.Panel {
	scores := *p
	scores.Values, _ = m.Evaluate(p)
	return &scores
}

// Coordinates implements framework.Parametric. The stations' own terms are not among them.
func (m *fittedLocal) Coordinates() (x, lower, upper []float64) { return m.anomalies.Coordinates() }

// Move implements framework.Parametric.
func (m *fittedLocal) Move(x []float64) framework.FittedMargin { return m.move(x) }

func (m *fittedLocal) move(x []float64) *fittedLocal {
	moved := *m
	moved.anomalies = m.anomalies.move(x)
	return &moved
}

// Evaluate implements framework.Parametric.
func (m *fittedLocal) Evaluate(p *framework.Panel) (framework.Matrix, []float64) {
	anomalies, logSlopes := m.standardise(p)
	scores, rows := m.anomalies.Evaluate(anomalies)
	floats.Add(rows, logSlopes)
	return scores, rows
}

// Information is that of the anomalies' law, and has no rows if some readings are censored.
func (m *fittedLocal) Information() framework.Matrix {
	if m.bounds().Sides(m.training).Rows > 0 {
		return framework.Matrix{}
	}
	return m.anomalies.Information()
}
