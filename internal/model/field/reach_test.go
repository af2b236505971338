package field

import (
	"math"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

// The stations fill a triangle at steps of 10 km, less a hole in its middle. So the room around them is 20 km.
func TestSitesWellOutsideTheStationsOutlineAreDoubtful(t *testing.T) {
	const kmPerDegree = 111.195
	for frame, unit := range map[geo.Frame]float64{{Planar: true}: 1, {}: kmPerDegree} {
		at := func(x, y float64) framework.Site {
			return framework.NewSite(frame, "here", orb.Point{x / unit, y / unit}, nil)
		}
		p := &framework.Panel{Frame: frame}
		for x := 0.0; x <= 300; x += 10 {
			for y := 0.0; x+y <= 300; y += 10 {
				if math.Hypot(x-90, y-90) > 50 {
					p.Stations = append(p.Stations, at(x, y))
				}
			}
		}
		reach := NewReach(p, nil)
		for _, c := range []struct {
			x, y     float64
			doubtful bool
		}{{90, 90, false}, {160, 160, false}, {170, 170, true}, {290, 290, true}, {-15, 100, false}, {-25, 100, true}} {
			doubts := strings.Join(reach.Doubts([]framework.Site{at(c.x, c.y)}), "; ")
			if strings.Contains(doubts, "outside the stations' outline") != c.doubtful {
				t.Errorf("%+v in %+v: the doubts are %q", c, frame, doubts)
			}
		}
	}
}

func TestSitesBesideAStripOfStationsAreDoubtful(t *testing.T) {
	frame := geo.Frame{Planar: true}
	// at places a site along and across a road that runs north-east.
	at := func(along, across float64) framework.Site {
		return framework.NewSite(frame, "here", orb.Point{0.6*along - 0.8*across, 0.8*along + 0.6*across}, nil)
	}
	for _, c := range []struct {
		breadth, across float64
		doubtful        bool
	}{{0, 0, false}, {0, 1, true}, {4, 3, false}, {4, -10, true}, {40, 60, false}} {
		p := &framework.Panel{Frame: frame}
		for along := 0.0; along <= 100; along += 20 {
			p.Stations = append(p.Stations, at(along, -c.breadth/2), at(along, c.breadth/2))
		}
		doubts := strings.Join(NewReach(p, nil).Doubts([]framework.Site{at(45, c.across)}), "; ")
		if strings.Contains(doubts, "narrow strip") != c.doubtful {
			t.Errorf("%+v: the doubts are %q", c, doubts)
		}
	}
}

func TestALevelIsOutsideTheRangeOnlyIfNoStationDiffersInIt(t *testing.T) {
	frame := geo.Frame{Planar: true}
	at := func(x, height, sand float64) framework.Site {
		return framework.NewSite(frame, "here", orb.Point{x, 0}, map[string]float64{"height": height, "soil=sand": sand, "soil=peat": 0})
	}
	p := &framework.Panel{Frame: frame, Stations: []framework.Site{at(0, 10, 0), at(1, 20, 1)}}
	doubts := strings.Join(NewReach(p, []string{"height", "soil=sand", "soil=peat"}).Doubts([]framework.Site{at(0.5, 30, 1)}), "; ")
	if !strings.Contains(doubts, "range of height (10 to 20) or soil=peat (0 to 0),") {
		t.Errorf("the doubts are %q", doubts)
	}
}
