package chart

import (
	"encoding/xml"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"github.com/tailfield/tailfield/framework"
)

func TestTicks(t *testing.T) {
	day := func(date string) float64 {
		n, _ := framework.Day.Parse(date)
		return float64(n)
	}
	for want, ticks := range map[string][]plot.Tick{
		"−0.2|0.0|0.2|0.4":           Numbers{Most: 5}.Ticks(-0.3, 0.45),
		"500000|550000|600000":       Numbers{Most: 4}.Ticks(490e3, 610e3),
		"170°E|180°E|170°W":          Degrees(4, "W", "E").Ticks(168, 192),
		"Jul 1987|Aug 1987|Sep 1987": Dates(framework.Day).Ticks(day("1987-06-03"), day("1987-09-10")),
		"1985|1990|1995":             Dates(framework.Month).Ticks(1985*12, 1998*12),
		"1|2":                        Dates(framework.Integer).Ticks(1, 2),
		"":                           Numbers{Most: 5}.Ticks(1, 1),
	} {
		var labels []string
		for _, tick := range ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, "|"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestALineBreaksAtGapsAndLabelsStayText(t *testing.T) {
	const label = `</text><b a="&">`
	c := New(label, "y")
	c.Line(Category(0, 0), Point{X: 0, Y: 0}, Point{X: 1, Y: 1}, Point{X: 2, Y: math.NaN()}, Point{X: 3, Y: 1}, Point{X: 4, Y: 2})
	var svg struct {
		Label string   `xml:"aria-label,attr"`
		Texts []string `xml:"text"`
		Paths []struct {
			Stroke string `xml:"stroke,attr"`
		} `xml:"path"`
	}
	if err := xml.Unmarshal([]byte(c.SVG(Third, label)), &svg); err != nil {
		t.Fatal(err)
	}
	pieces := 0
	for _, p := range svg.Paths {
		if p.Stroke == Hex(Category(0, 0).Colour) {
			pieces++
		}
	}
	if pieces != 2 || svg.Label != label || svg.Texts[0] != label {
		t.Errorf("%d pieces in %+v", pieces, svg)
	}
}
