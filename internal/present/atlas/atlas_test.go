package atlas

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/paulmach/orb"
)

func TestAViewHasItsPlacesAndNothingBeyond(t *testing.T) {
	for name, view := range map[string]orb.Bound{
		"Denver":        {Min: orb.Point{-110, 36}, Max: orb.Point{-101, 42}},
		"Lake Michigan": {Min: orb.Point{-94, 36}, Max: orb.Point{-82, 45}},
		"Apia":          {Min: orb.Point{175, -22}, Max: orb.Point{192, -10}},
		"Tokyo":         {Min: orb.Point{-180, -90}, Max: orb.Point{180, 90}},
	} {
		s := Within(view, 3000)
		if !slices.ContainsFunc(s.Labels, func(l Label) bool { return l.Name == name }) || len(s.Lines["shore"]) == 0 {
			t.Errorf("the view of %s lacks it, or has no shore", name)
		}
		for _, line := range s.Lines["shore"] {
			if box := line.Points().Bound(); view.Union(box) != view {
				t.Fatalf("a shore in %v leaves the view of %s", box, name)
			}
		}
		if text, _ := json.Marshal(s); len(text) > 400_000 {
			t.Errorf("the view of %s takes %d bytes", name, len(text))
		}
	}
}
