// Package climate gives each station its own mean and spread, as functions of time,
// and carries them to new sites with their error.
//
// The mean and the log spread are sums of a few terms, such as a level and an annual
// cycle. Each term is a field in space: a constant, slopes that are shrunk towards
// zero, and a Gaussian process with a nugget. A station's readings tell its terms
// up to a noise, so one with few readings leans on the stations around it.
package climate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
)

// A Design says which terms there are.
type Design struct {
	// Mean and Spread list the functions of time that each follows. Both begin with the constant.
	Mean, Spread []int
	// The axes along which the mean's level, its other terms and the spread's level have slopes.
	LevelSlopes, CycleSlopes, SpreadSlopes []string
	// Vertical is a covariate that counts as distance, or empty.
	Vertical string
	// Dated are the covariates that change by date. Those that are never negative get the Bend: Root, Log or none.
	Dated []string
	Bend  string
	// Contrasts fits their slopes to the differences between neighbours.
	Contrasts bool
}

// A Record is readings, with the values of the functions of time on each of their rows.
type Record struct {
	Stations          []framework.Site
	Times             []int
	Values, Functions framework.Matrix
}

// A State is all that was estimated. It marshals to JSON.
type State struct {
	Mean   basis `json:"mean"`
	Spread basis `json:"spread"`
	// Terms has those of the mean, and then those of the spread.
	Terms    []term    `json:"terms"`
	Axes     []axis    `json:"axes"`
	Vertical string    `json:"vertical,omitempty"`
	Kernel   []float64 `json:"kernel"`
	Stations []station `json:"stations"`
	Drifts   []drift   `json:"drifts,omitempty"`
}

// A station is what its readings say of each term.
type station struct {
	ID string `json:"id"`
	// Estimates are the readings' own, and have the variances Noises.
	Estimates []float64 `json:"estimates"`
	Noises    []float64 `json:"noises"`
	// Own are the terms given the other stations too, and Doubts the variances that its gaps leave in them.
	Own    []float64 `json:"own"`
	Doubts []float64 `json:"doubts"`
}

// A Network is the climates of some stations, and of any site among them.
// Several goroutines may use it at once.
type Network struct {
	State
	sites []framework.Site
	index map[string]int
	// training is how many of the sites the state was fitted to. Any others were included since.
	training int
	*kriging
}

// Fit estimates the stations' climates.
func Fit(d Design, r Record) (*Network, error) {
	s := State{Mean: newBasis(r.Functions, d.Mean), Spread: newBasis(r.Functions, d.Spread), Vertical: d.Vertical}
	s.Axes = newAxes(r.Stations, slices.Concat(d.LevelSlopes, d.CycleSlopes, d.SpreadSlopes))
	s.fitDrifts(d, r)
	evidence := s.weigh(r)
	for j, e := range evidence {
		s.Stations = append(s.Stations, e.given(r.Stations[j].ID, e.vague))
	}
	s.Terms = s.newTerms(d, r.Stations)
	if err := s.fitKernel(r.Stations); err != nil {
		return nil, err
	}
	// A short series cannot tell its terms apart. It does better once its neighbours have said what they are likely to be.
	first, err := Restore(s, r.Stations)
	if err != nil {
		return nil, err
	}
	s.Stations = nil
	for j, e := range evidence {
		s.Stations = append(s.Stations, e.given(r.Stations[j].ID, first.leftOut(j)))
	}
	return Restore(s, r.Stations)
}

// Restore returns the network of a state, given the stations that it was fitted to.
func Restore(s State, stations []framework.Site) (*Network, error) {
	if err := s.check(stations); err != nil {
		return nil, err
	}
	return newNetwork(s, stations, len(stations))
}

func newNetwork(s State, sites []framework.Site, training int) (n *Network, err error) {
	n = &Network{State: s, sites: sites, training: training, index: map[string]int{}}
	for j, site := range sites {
		n.index[site.ID] = j
	}
	n.kriging, err = newKriging(&n.State, sites, training)
	return n, err
}

// Including returns the network with the record's other stations too. What holds for the whole network stays as it was fitted.
func (n *Network) Including(r Record) (*Network, error) {
	if !slices.ContainsFunc(r.Stations, func(s framework.Site) bool { return n.find(s) < 0 }) {
		return n, nil
	}
	s, sites := n.State, slices.Clone(n.sites)
	s.Stations = slices.Clone(s.Stations)
	for j, e := range s.weigh(r) {
		if site := r.Stations[j]; n.find(site) < 0 {
			s.Stations, sites = append(s.Stations, e.given(site.ID, n.predict(site))), append(sites, site)
		}
	}
	return newNetwork(s, sites, n.training)
}

// find returns the number of the station that a site is, or −1.
func (n *Network) find(s framework.Site) int {
	if j, ok := n.index[s.ID]; ok && n.sites[j].Point == s.Point {
		return j
	}
	return -1
}

// Covariates lists those that a site must have, but for the dated ones.
func (s *State) Covariates() (names []string) {
	for _, a := range s.Axes {
		if !a.isPlace() {
			names = append(names, a.Name)
		}
	}
	return names
}

// A Season is the value of every term's function at one time.
type Season struct{ mean, spread []float64 }

// Season is given the values of all functions of time.
func (s *State) Season(functions []float64) Season {
	return Season{s.Mean.at(functions), s.Spread.at(functions)}
}

// A Climate is the terms of one site.
type Climate struct{ belief }

// At returns a station's own climate, and at any other site the one that the stations suggest.
func (n *Network) At(s framework.Site) Climate {
	var b belief
	if j := n.find(s); j >= 0 {
		b = belief{slices.Clone(n.Stations[j].Own), n.Stations[j].Doubts}
	} else {
		b = n.predict(s)
	}
	for k := len(n.Mean.Mix); k < len(n.Terms); k++ {
		b.means[k] -= n.Terms[k].Centre
	}
	return Climate{b}
}

// A Norm is a climate at one time.
type Norm struct {
	// Spread is relative to that of a typical station at that time.
	Mean, Spread float64
	// The variances of the errors in Mean and in log Spread.
	MeanVariance, SpreadVariance float64
}

// widestLogSpread keeps a site far beyond the stations from a spread of nothing, or of everything.
const widestLogSpread = 5

// In returns the climate's norm in a season.
func (c Climate) In(s Season) (n Norm) {
	for k, h := range s.mean {
		n.Mean += c.means[k] * h
		n.MeanVariance += c.variances[k] * h * h
	}
	var logSpread float64
	for k, h := range s.spread {
		logSpread += c.means[len(s.mean)+k] * h
		n.SpreadVariance += c.variances[len(s.mean)+k] * h * h
	}
	n.Spread = math.Exp(max(-widestLogSpread, min(widestLogSpread, logSpread)))
	return n
}

// ErrorParts appends the sd of the error that each term gives a value, which lies an anomaly above the mean. Its sign says which way.
func (c Climate) ErrorParts(parts []float64, s Season, anomaly float64) []float64 {
	for k, h := range s.mean {
		parts = append(parts, math.Sqrt(c.variances[k])*h)
	}
	for k, h := range s.spread {
		parts = append(parts, math.Sqrt(c.variances[len(s.mean)+k])*h*anomaly)
	}
	return parts
}

func (s *State) check(stations []framework.Site) error {
	terms := len(s.Mean.Mix) + len(s.Spread.Mix)
	badTerm := func(t term) bool {
		return !(t.Unit > 0 && t.Sill > 0) || len(t.Slopes) != len(s.Axes)
	}
	if !s.Mean.sound() || !s.Spread.sound() || len(s.Terms) != terms || slices.ContainsFunc(s.Terms, badTerm) {
		return errors.New("its climates are damaged")
	}
	if len(s.Stations) != len(stations) {
		return fmt.Errorf("it has the climates of %d stations, but %d are saved", len(s.Stations), len(stations))
	}
	for j, own := range s.Stations {
		whole := len(own.Estimates) == terms && len(own.Noises) == terms && len(own.Own) == terms && len(own.Doubts) == terms
		if own.ID != stations[j].ID || !whole {
			return fmt.Errorf("the climate of station %s is missing or damaged", stations[j].ID)
		}
	}
	return nil
}

// Fitted returns the state without the stations that were included since.
func (n *Network) Fitted() State {
	s := n.State
	s.Stations = s.Stations[:n.training]
	return s
}
