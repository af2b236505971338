package monotone

import (
	"fmt"
	"math"
)

// Up to sureScore a function must be finite and increasing. Beyond it a
// probability rounds to 1, and a table ends wherever its function stops making sense.
const sureScore = 5

var firstLevels = []float64{-12, -10, -8, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8, 10, 12}

// A kink takes about a dozen halvings. A function that is all kinks gets no more than mostKnots.
const mostHalvings, mostKnots = 14, 1000

// tolerance is how far a cell may miss its midpoint, as a distance in scores. That midpoint
// then joins the knots, which leaves a smooth function a sixteenth of the error.
func tolerance(z float64) float64 { return 1e-4 * math.Exp(z*z/8) }

// Of tabulates f, halving each cell until it predicts its own midpoint.
func Of(f func(z float64) float64) (*Table, error) {
	t, err := outline(f)
	if err != nil {
		return nil, err
	}
	d := &draft{f: f}
	for i := range len(t.Levels) - 1 {
		d.begin(t.Levels[i], t.Values[i])
		d.probe(t.Levels[i+1], t.Values[i+1])
	}
	d.begin(t.Levels[len(t.Levels)-1], t.Values[len(t.Levels)-1])
	for range mostHalvings {
		if d.err != nil || d.settle() || len(d.Levels) > mostKnots/4 {
			break
		}
		d = d.halve()
	}
	return d.finish(), d.err
}

// outline returns f at the first levels, as far out from 0 as it increases.
func outline(f func(float64) float64) (*Table, error) {
	values := make([]float64, len(firstLevels))
	for i, z := range firstLevels {
		values[i] = f(z)
	}
	first, last := len(values)/2, len(values)/2
	for first > 0 && rises(values[first-1], values[first]) {
		first--
	}
	for last < len(values)-1 && rises(values[last], values[last+1]) {
		last++
	}
	switch {
	case firstLevels[last] < sureScore:
		return nil, falls(firstLevels[last], values[last], firstLevels[last+1], values[last+1])
	case firstLevels[first] > -sureScore:
		return nil, falls(firstLevels[first-1], values[first-1], firstLevels[first], values[first])
	}
	return &Table{Levels: firstLevels[first : last+1], Values: values[first : last+1]}, nil
}

func falls(from, atFrom, to, atTo float64) error {
	return fmt.Errorf("it is %g at %g and %g at %g, but must be finite and increasing", atFrom, from, atTo, to)
}

// A draft is a table with the function's value in the middle of each cell.
type draft struct {
	Table
	f     func(float64) float64
	cells []cell
	err   error
}

// A cell is settled while its cubic is known to predict its middle.
type cell struct {
	middle  float64
	settled bool
}

func (d *draft) begin(z, y float64) { d.Levels, d.Values = append(d.Levels, z), append(d.Values, y) }

// probe adds the cell from the last knot to a level at which the function is high.
func (d *draft) probe(to, high float64) {
	from, low := d.Levels[len(d.Levels)-1], d.Values[len(d.Values)-1]
	z := (from + to) / 2
	y, slack := d.f(z), allowance(from, to, low, high)
	switch sure := math.Abs(z) < sureScore; {
	case sure && !(y >= low-slack):
		d.err = falls(from, low, z, y)
	case sure && !(y <= high+slack):
		d.err = falls(z, y, to, high)
	case math.IsNaN(y):
		y = (low + high) / 2
	}
	d.cells = append(d.cells, cell{middle: max(low, min(high, y))})
}

// allowance is the tolerance of a cell in the function's units.
func allowance(from, to, low, high float64) float64 {
	return tolerance((from+to)/2)*(high-low)/(to-from) + 1e-14*math.Abs(low)
}

// settle tries the cells that are not settled, and reports whether all now are.
func (d *draft) settle() (all bool) {
	all = true
	for i := range d.cells {
		c, from, to := &d.cells[i], d.Levels[i], d.Levels[i+1]
		if c.settled {
			continue
		}
		cubic := d.cubic(i)
		c.settled = math.Abs(c.middle-cubic.At((to-from)/2)) <= allowance(from, to, d.Values[i], d.Values[i+1])
		all = all && c.settled
	}
	return all
}

// halve splits the cells that are not settled. That changes their neighbours' cubics, which must settle again.
func (d *draft) halve() *draft {
	size := 2 * len(d.Levels)
	finer := &draft{Table: Table{make([]float64, 0, size), make([]float64, 0, size)}, f: d.f, cells: make([]cell, 0, size)}
	last := len(d.cells) - 1
	for i, c := range d.cells {
		finer.begin(d.Levels[i], d.Values[i])
		if c.settled {
			c.settled = d.cells[max(0, i-1)].settled && d.cells[min(last, i+1)].settled
			finer.cells = append(finer.cells, c)
			continue
		}
		z := (d.Levels[i] + d.Levels[i+1]) / 2
		finer.probe(z, c.middle)
		finer.begin(z, c.middle)
		finer.probe(d.Levels[i+1], d.Values[i+1])
	}
	finer.begin(d.Levels[last+1], d.Values[last+1])
	return finer
}

// finish makes knots of the middles too.
func (d *draft) finish() *Table {
	size := len(d.Levels) + len(d.cells)
	t := &Table{Levels: append(make([]float64, 0, size), d.Levels[0]), Values: append(make([]float64, 0, size), d.Values[0])}
	for i, c := range d.cells {
		t.Levels = append(t.Levels, (d.Levels[i]+d.Levels[i+1])/2, d.Levels[i+1])
		t.Values = append(t.Values, c.middle, d.Values[i+1])
	}
	return t
}
