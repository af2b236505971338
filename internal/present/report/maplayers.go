package report

import (
	"encoding/base64"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/present/chart"
)

type mapLayer struct {
	Label  string   `json:"label"`
	Legend string   `json:"legend"`
	Stops  []string `json:"stops"`
	Chance bool     `json:"chance"`
	// Readings is true if readings can be coloured on the layer's scale.
	Readings bool `json:"readings"`

	ramp chart.Ramp
	// quantile is true for the layers that share a scale.
	quantile bool
}

// A mapRange names the two layers that bound the readout's range.
type mapRange struct {
	Label string `json:"label"`
	Low   int    `json:"low"`
	High  int    `json:"high"`
}

func (in *Input) layer(name string) mapLayer {
	l := mapLayer{Label: "Estimate", ramp: chart.Viridis}
	switch side, level, isChance := strings.Cut(name, "_"); {
	case isChance:
		l = mapLayer{Label: strings.TrimSpace("Chance " + side + " " + words.Minus(level) + " " + in.Data.Units), Chance: true, ramp: chart.Blues}
	case name == "sd":
		l = mapLayer{Label: "Standard deviation", ramp: chart.Purples}
	case name != "estimate":
		l.Label, l.quantile = "Quantile "+strings.TrimPrefix(name, "q"), true
	}
	l.Readings = l.quantile || name == "estimate"
	if l.Stops, l.Legend = l.ramp.Stops(), withUnits(l.Label, in.Map.Units); l.Chance {
		l.Legend = l.Label
	}
	return l
}

// rangeOf returns the 90% range, or else the one between the outermost quantiles, or nil without two.
func rangeOf(layers []string) *mapRange {
	places := map[float64]int{}
	for k, name := range layers {
		if p, err := strconv.ParseFloat(strings.TrimPrefix(name, "q"), 64); err == nil {
			places[p] = k
		}
	}
	levels := slices.Sorted(maps.Keys(places))
	if len(levels) < 2 {
		return nil
	}
	low, high := levels[0], levels[len(levels)-1]
	if slices.Contains(levels, 0.05) && slices.Contains(levels, 0.95) {
		low, high = 0.05, 0.95
	}
	return &mapRange{strconv.FormatFloat(100*(high-low), 'g', 6, 64) + "% range", places[low], places[high]}
}

func bits(flags []bool) []byte {
	if !slices.Contains(flags, true) {
		return nil
	}
	packed := make([]byte, (len(flags)+7)/8)
	for i, set := range flags {
		if set {
			packed[i/8] |= 1 << (i % 8)
		}
	}
	return packed
}

// A mapFrame is a layer on one date. Its colours run from Low to High.
type mapFrame struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Cells has a little-endian uint16 for each cell, in base 64: 0 if it is masked, and otherwise 1 to 65535
	// as asinh((value − Low)/(High − Low)) runs from First to Last. So a few wild cells cost the others no digits.
	Cells string  `json:"cells"`
	First float64 `json:"first"`
	Last  float64 `json:"last"`
}

func frames(layers []mapLayer, values [][]float32, extrapolates []bool) []mapFrame {
	var quantiles [][]float32
	for k, l := range layers {
		if l.quantile {
			quantiles = append(quantiles, values[k])
		}
	}
	out := make([]mapFrame, len(layers))
	for k, l := range layers {
		f := &out[k]
		switch {
		case l.Chance:
			f.High = 1
		case l.quantile:
			f.Low, f.High = colourRange(quantiles, extrapolates)
		default:
			f.Low, f.High = colourRange(values[k:k+1], extrapolates)
		}
		f.encode(values[k])
	}
	return out
}

// colourRange holds all the values, unless cells that extrapolate would take over a third of it.
func colourRange(images [][]float32, extrapolates []bool) (low, high float64) {
	var trusted []float32
	for _, image := range images {
		for cell, flagged := range extrapolates {
			if !flagged && finite(float64(image[cell])) {
				trusted = append(trusted, image[cell])
			}
		}
	}
	low, high = extent(slices.Concat(images...))
	if from, to := extent(trusted); len(trusted) > 1 && 3*(to-from) < 2*(high-low) {
		return from, to
	}
	return low, high
}

func (f *mapFrame) encode(values []float32) {
	place := func(v float64) float64 { return math.Asinh((v - f.Low) / (f.High - f.Low)) }
	least, most := extent(values)
	f.First, f.Last = place(min(least, f.Low)), place(max(most, f.High))
	cells := make([]byte, 2*len(values))
	for i, v := range values {
		if v := float64(v); finite(v) {
			binary.LittleEndian.PutUint16(cells[2*i:], uint16(1.5+65534*(place(v)-f.First)/(f.Last-f.First)))
		}
	}
	f.Cells = base64.StdEncoding.EncodeToString(cells)
}

// extent returns a range that holds the finite values, and is never empty.
func extent[T float32 | float64](values []T) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if v := float64(v); finite(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	if low > high {
		return 0, 1
	}
	return low, max(high, low+1e-9*max(1e-20, math.Abs(low)))
}
