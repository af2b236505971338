// Package atlas holds the world's shores, borders and towns, from Natural Earth, which is in the public domain.
// The command in the folder pack makes its data.
package atlas

import (
	"bytes"
	"compress/gzip"
	_ "embed"
	"encoding/json"
	"math"
	"sync"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/simplify"
)

// A Sheet is the part of the atlas that a view needs.
type Sheet struct {
	// Lines are by kind: shore, country or state.
	Lines map[string][]Line `json:"lines"`
	// Labels start with the best known.
	Labels []Label `json:"labels"`
}

// A Line has the x and y of each point less those of the one before, in hundredths of a degree.
type Line []int32

// A Label names a town or a lake.
type Label struct {
	Name string  `json:"name"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
	Lake bool    `json:"lake,omitempty"`
}

const perDegree = 100

// Points returns the line in degrees.
func (l Line) Points() (points orb.LineString) {
	var x, y int32
	for i := 0; i < len(l); i += 2 {
		x, y = x+l[i], y+l[i+1]
		points = append(points, orb.Point{float64(x) / perDegree, float64(y) / perDegree})
	}
	return points
}

func lineOf(points orb.LineString) (l Line) {
	var x, y int32
	for _, p := range points {
		dx, dy := int32(math.Round(p[0]*perDegree))-x, int32(math.Round(p[1]*perDegree))-y
		l, x, y = append(l, dx, dy), x+dx, y+dy
	}
	return l
}

//go:embed earth.json.gz
var packed []byte

var earth = sync.OnceValue(func() (s Sheet) {
	text, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		err = json.NewDecoder(text).Decode(&s)
	}
	if err != nil {
		panic("the built-in atlas is damaged: " + err.Error())
	}
	return s
})

// Within cuts out a view, whose longitudes may pass ±180, with the detail that so many pixels across can show.
func Within(view orb.Bound, pixels float64) Sheet {
	const mostLabels, widestWithStates = 400, 120
	span := max(view.Max[0]-view.Min[0], view.Max[1]-view.Min[1])
	s, pixel := Sheet{Lines: map[string][]Line{}, Labels: []Label{}}, span/pixels
	turns := []float64{-360, 0, 360}
	for kind, lines := range earth().Lines {
		if kind == "state" && span > widestWithStates {
			continue
		}
		for _, line := range lines {
			for _, turn := range turns {
				s.Lines[kind] = append(s.Lines[kind], cut(line, turn, view, pixel)...)
			}
		}
	}
	for _, label := range earth().Labels {
		for _, turn := range turns {
			if at := (orb.Point{label.X + turn, label.Y}); view.Contains(at) && len(s.Labels) < mostLabels {
				s.Labels = append(s.Labels, Label{label.Name, at[0], at[1], label.Lake})
			}
		}
	}
	return s
}

// cut returns the parts of a line that lie in the view once it is moved east by turn. Islands too small to see have none.
func cut(line Line, turn float64, view orb.Bound, pixel float64) (parts []Line) {
	points := line.Points()
	for i := range points {
		points[i][0] += turn
	}
	box := points.Bound()
	if !box.Intersects(view) || points[0] == points[len(points)-1] && max(box.Max[0]-box.Min[0], box.Max[1]-box.Min[1]) < 4*pixel {
		return nil
	}
	for _, part := range clip.LineString(view, points) {
		parts = append(parts, lineOf(simplify.DouglasPeucker(pixel).LineString(part)))
	}
	return parts
}
