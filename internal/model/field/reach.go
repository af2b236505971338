package field

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// A Reach is where a network can speak for the field. Beyond it a model extrapolates.
type Reach struct {
	stations *geo.Index
	unit     string
	// width is the greatest distance between two stations.
	width float64
	// Far is twice the distance within which nine stations of ten have a neighbour. The median would speak only for the towns of a clustered network.
	Far     float64
	spans   []span
	outline outline
}

// A span is the range of a covariate at the stations, at the precision of a map's cells.
type span struct {
	name      string
	low, high float32
}

// NewReach returns the reach of some stations, for a model that uses the covariates.
func NewReach(p *framework.Panel, covariates []string) *Reach {
	r := &Reach{stations: p.Index(), unit: crs.DistanceUnit(p.Frame), width: widthOf(p.Stations)}
	r.Far = 2 * spacingOf(p.Stations, r.stations)
	room := r.Far
	if !p.Frame.Planar {
		room /= 1000 // distances are in km, and X and Y in thousands of them
	}
	r.outline = outlineOf(p.Stations, room)
	for _, name := range covariates {
		s := span{name, math.MaxFloat32, -math.MaxFloat32}
		for _, station := range p.Stations {
			v := float32(station.Covariates[name])
			s.low, s.high = min(s.low, v), max(s.high, v)
		}
		if !dataset.IsIndicator(name) || s.low == s.high { // a level that some have and some lack cannot be passed
			r.spans = append(r.spans, s)
		}
	}
	return r
}

// widthOf returns the greatest distance between two stations. In a large network it looks only from a few, which is seldom short of it.
func widthOf(stations []framework.Site) (width float64) {
	const small, starts = 1000, 16
	stride := 1
	if len(stations) > small {
		stride = len(stations) / starts
	}
	for j := 0; j < len(stations); j += stride {
		width = max(width, vicinity.WidthFrom(stations, j))
	}
	return width
}

// spacingOf is the distance within which nine stations of ten have a neighbour. In a large network it asks an even share of them.
func spacingOf(stations []framework.Site, index *geo.Index) float64 {
	const mostAsked = 5000
	var distances []float64
	for j := 0; j < len(stations); j += 1 + len(stations)/mostAsked {
		near := index.Nearest(stations[j].Position, 2, nil)
		distances = append(distances, near[len(near)-1].Distance)
	}
	slices.Sort(distances)
	return distances[9*len(distances)/10]
}

// Nearest returns the station nearest to a site.
func (r *Reach) Nearest(s framework.Site) geo.Neighbour {
	return r.stations.Nearest(s.Position, 1, nil)[0]
}

// TooFar reports whether a distance from the stations is more than the network is wide.
func (r *Reach) TooFar(distance float64) bool { return distance > r.width }

// Outside reports whether one of a site's covariates lies outside the stations' range.
func (r *Reach) Outside(s framework.Site) bool {
	return slices.ContainsFunc(r.spans, func(c span) bool {
		v, ok := s.Covariates[c.name]
		return ok && (float32(v) < c.low || float32(v) > c.high)
	})
}

// OutsideDoubt words the warning for places that are Outside. The subject ends in its verb: "3 cells lie".
func (r *Reach) OutsideDoubt(subject string) string {
	var ranges []string
	for _, c := range r.spans {
		ranges = append(ranges, fmt.Sprintf("%s (%v to %v)", c.name, c.low, c.high))
	}
	return fmt.Sprintf("%s outside the stations' range of %s, where the model extrapolates", subject, strings.Join(ranges, " or "))
}

// FarDoubt is OutsideDoubt for places that are TooFar.
func (r *Reach) FarDoubt(subject string) string {
	return fmt.Sprintf("%s farther from every station than the network is wide (%.4g %s), where the model extrapolates; "+
		"are the coordinates swapped, or in another system?", subject, r.width, r.unit)
}

// Doubts names the sites to which a model extrapolates.
func (r *Reach) Doubts(sites []framework.Site) (doubts []string) {
	var far, beside, outside []string
	for _, s := range sites {
		if r.TooFar(r.Nearest(s).Distance) {
			far = append(far, s.ID)
		} else if r.Beside(s) {
			beside = append(beside, s.ID)
		}
		if r.Outside(s) {
			outside = append(outside, s.ID)
		}
	}
	if far != nil {
		doubts = append(doubts, r.FarDoubt(sitesLie(far)))
	}
	if beside != nil {
		doubts = append(doubts, r.BesideDoubt(sitesLie(beside)))
	}
	if outside != nil {
		doubts = append(doubts, r.OutsideDoubt(sitesLie(outside))+"; check that the unit is theirs")
	}
	return doubts
}

func sitesLie(ids []string) string {
	verb := "lie"
	if len(ids) == 1 {
		verb = "lies"
	}
	return fmt.Sprintf("%s (%s) %s", words.Count(len(ids), "site"), words.List(ids, 5), verb)
}
