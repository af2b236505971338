// Warp is a covariance plugin whose range changes across the network. It is the
// powered exponential between places that a quadratic map has moved.
package main

import (
	"errors"
	"math"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/plugin"
)

func main() { plugin.ServeCovariance(warp{}) }

type warp struct{}

// A kernel measures a place as (u, v): its X and Y from the stations' centre, in units
// of their spread. Any map of those keeps a valid correlation function valid. This one is
//
//	u′ = u + warp_uu·u² + warp_uv·u·v        v′ = v + warp_vv·v² + warp_vu·u·v.
//
// So a positive warp_uu spreads the east out, which shortens the range there.
type kernel struct {
	x, y, spread float64
	// width is the spread in km or the planar unit, which is that of the range.
	width float64
}

// For fixes the centre and the spread, so that a site's place never depends on the others in a call.
func (warp) For(stations []framework.Site) (framework.Kernel, error) {
	var k kernel
	n := float64(len(stations))
	for _, a := range stations {
		k.x, k.y = k.x+a.X/n, k.y+a.Y/n
		for _, b := range stations {
			apart, distance := math.Hypot(a.X-b.X, a.Y-b.Y), a.Distance(b)
			k.spread += apart * apart / (2 * n * n)
			k.width += distance * distance / (2 * n * n)
		}
	}
	if k.spread == 0 {
		return nil, errors.New("all stations are at one place, so there is no space to warp")
	}
	k.spread, k.width = math.Sqrt(k.spread), math.Sqrt(k.width)
	return k, nil
}

func (k kernel) Parameters() []framework.Parameter {
	list := []framework.Parameter{
		{Name: "range", Lower: k.width / 1000, Upper: 1000 * k.width, Start: 2 * k.width, Unit: k.width / 1000},
		{Name: "power", Lower: 0.05, Upper: 2, Start: 1},
		{Name: "nugget", Lower: 1e-6, Upper: 0.99, Start: 0.05, Unit: 0.01},
	}
	for _, name := range []string{"warp_uu", "warp_uv", "warp_vv", "warp_vu"} {
		list = append(list, framework.Parameter{Name: name, Lower: -0.5, Upper: 0.5})
	}
	return list
}

// places returns where the map takes the sites, in the unit of the range.
func (k kernel) places(p framework.Values, sites []framework.Site) [][2]float64 {
	uu, uv, vv, vu := p.Get("warp_uu"), p.Get("warp_uv"), p.Get("warp_vv"), p.Get("warp_vu")
	places := make([][2]float64, len(sites))
	for i, s := range sites {
		u, v := (s.X-k.x)/k.spread, (s.Y-k.y)/k.spread
		places[i] = [2]float64{k.width * (u + uu*u*u + uv*u*v), k.width * (v + vv*v*v + vu*u*v)}
	}
	return places
}

func (k kernel) Between(p framework.Values, a, b []framework.Site) framework.Matrix {
	reach, power, nugget := p.Get("range"), p.Get("power"), p.Get("nugget")
	m, columns := framework.NewMatrix(len(a), len(b)), k.places(p, b)
	for i, from := range k.places(p, a) {
		for j, to := range columns {
			distance := math.Hypot(from[0]-to[0], from[1]-to[1])
			m.Set(i, j, (1-nugget)*math.Exp(-math.Pow(distance/reach, power)))
		}
	}
	return m
}
