package host

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// lawsAtOnce makes a message of a few megabytes at most.
const lawsAtOnce = 2048

// noLaw is the law of a margin that has broken down.
type noLaw struct{}

func (noLaw) Value(float64) float64 { return math.NaN() }
func (noLaw) Score(float64) float64 { return math.NaN() }

// tabulate returns the laws of the first site at each time, then those of the second, and so on.
func (f *fitted) tabulate(sites []framework.Site, times []int) []framework.Law {
	request := &protocol.TabulateRequest{At: f.point(), Sites: protocol.EncodeSites(sites), Times: protocol.EncodeTimes(times)}
	reply, err := ask(f.kept, "Tabulate", shape{rows: len(times), sites: len(sites)}, f.margin.rpc.Tabulate, request)
	var d protocol.Decoder
	tables := make([]framework.Law, len(reply.GetTables()))
	for i, table := range reply.GetTables() {
		tables[i] = d.Table(table)
	}
	laws, index := slices.Repeat([]framework.Law{noLaw{}}, len(sites)*len(times)), reply.GetIndex()
	if len(index) != len(laws) || len(index) > 0 && int(slices.Max(index)) >= len(tables) {
		d.Err = cmp.Or(d.Err, fmt.Errorf("an index that does not lead from %d laws to its %d tables", len(laws), len(tables)))
	}
	if f.answered("Tabulate", err, d.Err) {
		for i, table := range index {
			laws[i] = tables[table]
		}
	}
	return laws
}

// Laws fetches the tables of a block of sites when the first of them is asked for.
func (f *fitted) Laws(sites []framework.Site, times []int) func(site, k int) framework.Law {
	size, first := max(1, lawsAtOnce/max(1, len(times))), -1
	var laws []framework.Law
	return func(site, k int) framework.Law {
		if block := site - site%size; block != first {
			first, laws = block, f.tabulate(sites[block:min(block+size, len(sites))], times)
		}
		return laws[(site-first)*len(times)+k]
	}
}

// recentLaws are those that At has fetched. What asks for single laws mostly asks for the stations', again and again.
type recentLaws struct {
	mu   sync.Mutex
	laws map[placeAndTime]siteLaw
}

type placeAndTime struct {
	id    string
	point orb.Point
	time  int
}

type siteLaw struct {
	covariates map[string]float64
	law        framework.Law
}

// At costs a call for each new site and time. Whatever needs many laws asks package coarse.
func (f *fitted) At(s framework.Site, time int) framework.Law {
	r, key := &f.recent, placeAndTime{s.ID, s.Point, time}
	r.mu.Lock()
	known, ok := r.laws[key]
	r.mu.Unlock()
	if ok && maps.Equal(known.covariates, s.Covariates) {
		return known.law
	}
	law := f.tabulate([]framework.Site{s}, []int{time})[0]
	if law == (noLaw{}) {
		return law
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.laws == nil || len(r.laws) >= 8*lawsAtOnce {
		r.laws = map[placeAndTime]siteLaw{}
	}
	r.laws[key] = siteLaw{maps.Clone(s.Covariates), law}
	return law
}
