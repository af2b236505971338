package field

import (
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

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
