package margin

import (
	"math"
	"sync/atomic"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/model/climate"
)

// mostKnownSites are kept besides those that room is made for.
const mostKnownSites = 1 << 14

// knownSites is a hash table of climates that is read without a lock. It is never more than about half full.
type knownSites struct {
	slots []atomic.Pointer[siteClimate]
	count atomic.Int32
}

func newKnownSites(most int) *knownSites {
	return &knownSites{slots: make([]atomic.Pointer[siteClimate], 2*most)}
}

// makeRoom lets the table hold so many sites and the stations, as a simulation asks for each in turn on every step.
func (c *climates) makeRoom(sites int) {
	most := sites + len(c.Stations)
	if known := c.known.Load(); 2*most >= len(known.slots) {
		c.known.CompareAndSwap(known, newKnownSites(most+mostKnownSites))
	}
}

// MakeRoom keeps the climates of so many sites.
func (m *fittedLocal) MakeRoom(sites int) { m.climates.makeRoom(sites) }

// MakeRoom keeps the climates of so many sites.
func (m *fittedRain) MakeRoom(sites int) {
	m.wet.makeRoom(sites)
	m.amount.makeRoom(sites)
}

type siteClimate struct {
	id         string
	position   [3]float64
	covariates []float64
	climate.Climate
}

// of returns a site's climate. A map has more sites than are kept, so a full table makes way for an empty one.
func (c *climates) of(s *framework.Site) *siteClimate {
	const golden = 0x9e3779b97f4a7c15
	known := c.known.Load()
	hash := (math.Float64bits(s.Position[0])*golden>>7 ^ math.Float64bits(s.Position[1])) * golden
	for i := hash >> 32; ; i++ {
		slot := &known.slots[i%uint64(len(known.slots))]
		if kept := slot.Load(); kept == nil {
			return c.keep(s, known, slot)
		} else if c.isSite(kept, s) {
			return kept
		}
	}
}

func (c *climates) keep(s *framework.Site, known *knownSites, slot *atomic.Pointer[siteClimate]) *siteClimate {
	found := &siteClimate{id: s.ID, position: s.Position, Climate: c.At(*s)}
	for _, name := range c.covariates {
		value, ok := s.Covariates[name]
		if !ok || math.IsNaN(value) {
			return found
		}
		found.covariates = append(found.covariates, value)
	}
	if slot.CompareAndSwap(nil, found) && int(known.count.Add(1)) == len(known.slots)/2 {
		c.known.CompareAndSwap(known, newKnownSites(len(known.slots)/2))
	}
	return found
}

func (c *climates) isSite(known *siteClimate, s *framework.Site) bool {
	if known.position != s.Position || known.id != s.ID {
		return false
	}
	for i, name := range c.covariates {
		if value, ok := s.Covariates[name]; !ok || value != known.covariates[i] {
			return false
		}
	}
	return true
}
