package chart

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// A canvas is a vg.Canvas that writes the inside of an inline SVG. Unlike vgsvg it
// writes no prologue, rounds to a tenth of a pixel and leaves fonts to the page.
// It draws straight lines only, which is all that this package's marks ask for.
type canvas struct {
	bytes.Buffer
	pen
	saved []pen
}

// A pen is the drawing state. It maps p to origin + p.X·right + p.Y·up.
type pen struct {
	colour            color.Color
	width             vg.Length
	dashes            []vg.Length
	origin, right, up vg.Point
}

func newCanvas(height vg.Length) *canvas {
	return &canvas{pen: pen{colour: color.Black, width: 1, origin: vg.Point{Y: height}, right: vg.Point{X: 1}, up: vg.Point{Y: -1}}}
}

func (p pen) place(q vg.Point) vg.Point { return p.origin.Add(p.right.Scale(q.X)).Add(p.up.Scale(q.Y)) }

func (c *canvas) SetLineWidth(w vg.Length)               { c.width = w }
func (c *canvas) SetLineDash(d []vg.Length, _ vg.Length) { c.dashes = d }
func (c *canvas) SetColor(colour color.Color)            { c.colour = colour }
func (c *canvas) Translate(p vg.Point)                   { c.origin = c.place(p) }
func (c *canvas) Push()                                  { c.saved = append(c.saved, c.pen) }
func (c *canvas) Pop()                                   { c.pen, c.saved = c.saved[len(c.saved)-1], c.saved[:len(c.saved)-1] }

func (c *canvas) Scale(x, y float64) {
	c.right, c.up = c.right.Scale(vg.Length(x)), c.up.Scale(vg.Length(y))
}

func (c *canvas) Rotate(radians float64) {
	sin, cos := vg.Length(math.Sin(radians)), vg.Length(math.Cos(radians))
	c.right, c.up = c.right.Scale(cos).Add(c.up.Scale(sin)), c.up.Scale(cos).Sub(c.right.Scale(sin))
}

func (c *canvas) Stroke(p vg.Path) {
	if c.width <= 0 || len(p) == 0 {
		return
	}
	fmt.Fprintf(c, `<path stroke="%s" stroke-width="%s"`, Hex(c.colour), tenths(c.width))
	if len(c.dashes) > 0 {
		lengths := make([]string, len(c.dashes))
		for i, dash := range c.dashes {
			lengths[i] = tenths(dash)
		}
		fmt.Fprintf(c, ` stroke-dasharray="%s"`, strings.Join(lengths, " "))
	}
	c.endPath(p)
}

func (c *canvas) Fill(p vg.Path) {
	fmt.Fprintf(c, `<path fill="%s"`, Hex(c.colour))
	c.endPath(p)
}

func (c *canvas) endPath(p vg.Path) {
	c.WriteString(` d="`)
	last := ""
	for _, part := range p {
		at := c.place(part.Pos)
		here := tenths(at.X) + " " + tenths(at.Y)
		switch {
		case part.Type == vg.CloseComp:
			c.WriteString("z")
		case part.Type == vg.MoveComp:
			c.WriteString("M" + here)
		case here == last:
			c.WriteString("h0") // a round cap makes it a dot
		default:
			c.WriteString("L" + here)
		}
		last = here
	}
	c.WriteString(`"/>`)
}

func (c *canvas) FillString(f font.Face, p vg.Point, text string) {
	at, turn := c.place(p), ""
	if degrees := math.Round(math.Atan2(float64(c.right.Y), float64(c.right.X)) * 180 / math.Pi); degrees != 0 {
		turn = fmt.Sprintf(` transform="rotate(%g %s %s)"`, degrees, tenths(at.X), tenths(at.Y))
	}
	// The length keeps the layout where the browser has only a wider font.
	fmt.Fprintf(c, `<text x="%s" y="%s" font-size="%s" textLength="%s" lengthAdjust="spacingAndGlyphs" fill="%s"%s>%s</text>`,
		tenths(at.X), tenths(at.Y), tenths(f.Font.Size), tenths(f.Width(text)), Hex(c.colour), turn, html.EscapeString(text))
}

func (c *canvas) DrawImage(r vg.Rectangle, picture image.Image) {
	var data bytes.Buffer
	if png.Encode(&data, picture) != nil {
		return // only an empty picture fails
	}
	corner, size := c.place(vg.Point{X: r.Min.X, Y: r.Max.Y}), r.Size()
	fmt.Fprintf(c, `<image x="%s" y="%s" width="%s" height="%s" preserveAspectRatio="none" href="data:image/png;base64,%s"/>`,
		tenths(corner.X), tenths(corner.Y), tenths(size.X), tenths(size.Y), base64.StdEncoding.EncodeToString(data.Bytes()))
}

func tenths(v vg.Length) string {
	n := int(math.Round(10 * float64(v)))
	switch {
	case n%10 == 0:
		return strconv.Itoa(n / 10)
	case n < 0:
		return "-" + tenths(-v)
	}
	return strconv.Itoa(n/10) + "." + strconv.Itoa(n%10)
}
