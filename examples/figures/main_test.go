package main

import (
	"encoding/xml"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func TestEachFigureNamesItsCurves(t *testing.T) {
	folder := t.TempDir()
	if err := drawAll(folder); err != nil {
		t.Fatal(err)
	}
	for n, figure := range figures {
		text, err := os.ReadFile(filepath.Join(folder, fmt.Sprintf("figure-%d.svg", n+1)))
		if err != nil {
			t.Fatal(err)
		}
		var svg struct {
			Texts []string `xml:"g>text"`
		}
		if err := xml.Unmarshal(text, &svg); err != nil {
			t.Fatal(err)
		}
		for _, c := range figure.curves {
			if !slices.Contains(svg.Texts, c.label) {
				t.Errorf("figure %d lacks %q among %q", n+1, c.label, svg.Texts)
			}
		}
	}
}

// With equal ν the limit is the t copula's, whose λ is 2·T₅(−√(5/3)) at ν = 4 and ρ = ½.
func TestFirstCurveIsExtremalT(t *testing.T) {
	tails, err := figures[0].curves[0].tails()
	if err != nil {
		t.Fatal(err)
	}
	if got := *tails.Upper.Lambda; math.Abs(got-0.25317) > 1e-6 || !slices.IsSorted(tails.Upper.Lambdas) {
		t.Errorf("λ is %v at ρ = ½, and along ρ %v", got, tails.Upper.Lambdas)
	}
}
