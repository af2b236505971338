package chart

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// The colours of what is not a model: data in ink, and baselines and guides in grey.
var (
	Ink  = rgb(0x1d2530)
	Grey = rgb(0x7c8591)

	labelColour = rgb(0x515b68)
	gridColour  = rgb(0xe9ecef)
)

// Okabe and Ito's colours without their yellow, and then three of Tol's. All stay apart under colour blindness.
var categories = []uint32{0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x332288, 0x999933, 0x882255}

// Dashes and gaps in pixels. They tell lines apart in grey, and let one show through another.
var patterns = [][]vg.Length{{9, 6}, {0.1, 5}, {9, 5, 0.1, 5}, {3, 6}, {18, 8}, {8, 5, 0.1, 5, 0.1, 5}, {0.1, 4, 0.1, 11}, {3, 4, 3, 12}}

// Category returns the stroke of the i-th of several things, of which the leading one is solid and bold.
// Colours and patterns come round at different rates.
func Category(i, lead int) Stroke {
	s := Stroke{Colour: rgb(categories[i%len(categories)]), Width: 1.8}
	if i == lead {
		s.Width = 2.6
		return s
	}
	if i > lead {
		i--
	}
	s.pattern = patterns[i%len(patterns)]
	return s
}

// A Ramp is evenly spaced colours whose lightness runs one way, so that it also reads in grey.
type Ramp []uint32

// Viridis, and two of ColorBrewer's ramps.
var (
	Viridis = Ramp{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}
	Purples = Ramp{0xfeebe2, 0xfcc5c0, 0xfa9fb5, 0xf768a1, 0xdd3497, 0xae017e, 0x7a0177}
	Blues   = Ramp{0xeff3ff, 0xc6dbef, 0x9ecae1, 0x6baed6, 0x4292c6, 0x2171b5, 0x084594}
)

// At returns the colour at a share of the way along the ramp.
func (r Ramp) At(share float64) color.NRGBA {
	if math.IsNaN(share) {
		share = 0.5
	}
	x := max(0, min(1, share)) * float64(len(r)-1)
	i := min(int(x), len(r)-2)
	a, b := rgb(r[i]), rgb(r[i+1])
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a) + (x-float64(i))*(float64(b)-float64(a)))) }
	return color.NRGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// Stops lists the ramp's colours as CSS writes them.
func (r Ramp) Stops() (stops []string) {
	for _, c := range r {
		stops = append(stops, Hex(rgb(c)))
	}
	return stops
}

// Faded makes a colour translucent.
func Faded(c color.Color, opacity float64) color.Color {
	faded := color.NRGBAModel.Convert(c).(color.NRGBA)
	faded.A = uint8(255 * opacity)
	return faded
}

// Hex writes a colour for CSS and SVG.
func Hex(c color.Color) string {
	n := color.NRGBAModel.Convert(c).(color.NRGBA)
	if n.A == 255 {
		return fmt.Sprintf("#%02x%02x%02x", n.R, n.G, n.B)
	}
	return fmt.Sprintf("#%02x%02x%02x%02x", n.R, n.G, n.B, n.A)
}

func rgb(v uint32) color.NRGBA { return color.NRGBA{uint8(v >> 16), uint8(v >> 8), uint8(v), 255} }
