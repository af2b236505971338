package chart

import (
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/files"
)

// The first three colours are the paper's.
var colours = []color.RGBA{
	{0, 0, 0, 255}, {213, 45, 32, 255}, {0, 150, 80, 255}, {0, 114, 178, 255},
	{230, 159, 0, 255}, {170, 80, 170, 255}, {86, 180, 233, 255}, {130, 130, 130, 255},
}

const panelSize = 11 * vg.Centimeter

// SaveTails writes both tails to a file whose name ends in .svg, or else each panel to a file in that folder.
func SaveTails(path string, tails []result.Tails) error {
	if strings.EqualFold(filepath.Ext(path), ".svg") {
		return TailFigure(path, tails, framework.Upper, framework.Lower)
	}
	for _, side := range []framework.Side{framework.Upper, framework.Lower} {
		row, err := panels(tails, side)
		if err != nil {
			return err
		}
		for k, name := range []string{"pickands", "lambda"} {
			if err := write(filepath.Join(path, fmt.Sprintf("%s-%s.svg", name, side)), [][]*plot.Plot{row[k : k+1]}); err != nil {
				return err
			}
		}
	}
	return nil
}

// TailFigure writes an SVG file with two panels for each side, and a curve for each model.
func TailFigure(path string, tails []result.Tails, sides ...framework.Side) (err error) {
	grid := make([][]*plot.Plot, len(sides))
	for k, side := range sides {
		if grid[k], err = panels(tails, side); err != nil {
			return err
		}
	}
	return write(path, grid)
}

func write(path string, grid [][]*plot.Plot) error {
	const margin = 3 * vg.Millimeter
	tiles := draw.Tiles{Rows: len(grid), Cols: len(grid[0]), PadX: 2 * margin, PadY: 2 * margin, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin}
	svg := vgsvg.New(panelSize*vg.Length(tiles.Cols), panelSize*vg.Length(tiles.Rows))
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())
	for i, row := range plot.Align(grid, tiles, page) {
		for k, canvas := range row {
			grid[i][k].Draw(canvas)
		}
	}
	return files.Write(path, func(w io.Writer) error {
		_, err := svg.WriteTo(w)
		return err
	})
}

// panels returns one side's plot of A(t), and its plot of λ(ρ) with a dot at the pair's own ρ.
func panels(tails []result.Tails, side framework.Side) ([]*plot.Plot, error) {
	pickands := newPanel(fmt.Sprintf("Pickands function, %s tail", side), "t", "A(t)", 0.5)
	lambda := newPanel(fmt.Sprintf("Tail dependence, %s tail", side), "correlation ρ", "λ", 0)
	lambda.Legend.Top, lambda.Legend.Left, lambda.Legend.XOffs = true, true, 2*vg.Millimeter
	bounds, err := line([]float64{0, 0.5, 1, 0}, []float64{1, 0.5, 1, 1}, draw.LineStyle{Color: color.Gray{Y: 170}, Width: 0.6, Dashes: []vg.Length{2, 2}})
	if err != nil {
		return nil, err
	}
	pickands.Add(bounds)
	for k, t := range tails {
		tail, name := t.Upper, t.Model
		if side == framework.Lower {
			tail = t.Lower
		}
		style := draw.LineStyle{Color: colours[k%len(colours)], Width: 1.4}
		if k >= 3 { // models often coincide, and dashes let the one beneath show
			style.Dashes = []vg.Length{vg.Length(2 * k), vg.Length(k)}
		}
		if t.SimulatedAt > 0 {
			name += " (simulated)"
		}
		a, err := line(t.T, tail.Pickands, style)
		if err != nil {
			return nil, err
		}
		curve, err := line(t.Correlations, tail.Lambdas, style)
		if err != nil {
			return nil, err
		}
		pickands.Add(a)
		lambda.Add(curve, &plotter.Scatter{
			XYs:        plotter.XYs{{X: *t.Correlation, Y: *tail.Lambda}},
			GlyphStyle: draw.GlyphStyle{Color: style.Color, Radius: 2.5, Shape: draw.CircleGlyph{}},
		})
		lambda.Legend.Add(name, curve)
	}
	return []*plot.Plot{pickands, lambda}, nil
}

func newPanel(title, x, y string, least float64) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 1, least, 1
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(0), ticks(least)
	p.Legend.TextStyle.Font.Size, p.Legend.Padding = 10, 3
	return p
}

func ticks(from float64) (marks plot.ConstantTicks) {
	for k := range 6 {
		v := from + (1-from)*float64(k)/5
		marks = append(marks, plot.Tick{Value: v, Label: fmt.Sprintf("%.1f", v)})
	}
	return marks
}

func line(x, y []float64, style draw.LineStyle) (*plotter.Line, error) {
	points := make(plotter.XYs, len(x))
	for k := range points {
		points[k] = plotter.XY{X: x[k], Y: y[k]}
	}
	l, err := plotter.NewLine(points)
	if err == nil {
		l.LineStyle = style
	}
	return l, err
}
