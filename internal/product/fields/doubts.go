package fields

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dated"
)

// A table is a dated covariate at a panel's stations, laid out as the readings are.
type table struct {
	framework.Matrix
	name  string
	panel *framework.Panel
}

func tableOf(name string, p *framework.Panel) table {
	return table{dated.Matrix(name, p.Stations, p.Calendar.Times), name, p}
}

func (t table) describe(i int) string {
	return fmt.Sprintf("%.6g at station %s on %s", t.Data[i], t.panel.Stations[i%t.Cols].ID, t.panel.Calendar.Label(i/t.Cols))
}

// outside names the farthest of the values that lie beyond a range by more than some times its width, or returns nothing.
func (t table) outside(low, high, widths float64) string {
	beyond := func(i int) float64 { return max(low-t.Data[i], t.Data[i]-high) }
	count, worst := 0, -1
	for i := range t.Data {
		if high > low && beyond(i) > widths*(high-low) {
			if count++; worst < 0 || beyond(i) > beyond(worst) {
				worst = i
			}
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf("%s has %s far outside its usual %.4g to %.4g, such as %s", t.name, words.Count(count, "value"), low, high, t.describe(worst))
}

func (t table) known() []float64 { return slices.DeleteFunc(slices.Clone(t.Data), math.IsNaN) }

// wild names the values that lie far from all but the ends of the others. A dry day's zeros do not count as usual.
func (t table) wild() []string {
	const ends, widths = 0.02, 8
	values := slices.DeleteFunc(t.known(), func(v float64) bool { return v == 0 })
	if slices.Sort(values); len(values) == 0 {
		return nil
	}
	if found := t.outside(stat.Quantile(ends, stat.Empirical, values, nil), stat.Quantile(1-ends, stat.Empirical, values, nil), widths); found != "" {
		return []string{found + "; one wrong value can undo its slope, so check them, and correct them or leave their readings out"}
	}
	return nil
}

// unlike says where the covariate, with what was added, does not look like the one that was fitted.
func (t table) unlike(fitted table) (doubts []string) {
	var squares, count float64
	var flat []string
	hadFlat := false
	for row, time := range t.panel.Calendar.Times {
		was, had := fitted.panel.Calendar.Row(time)
		if !had {
			if isFlat(t.Row(row)) {
				flat = append(flat, t.panel.Calendar.Label(row))
			}
			continue
		}
		hadFlat = hadFlat || isFlat(fitted.Row(was))
		for j, v := range fitted.Row(was) {
			if d := t.At(row, j) - v; math.Abs(d) > 0 {
				squares, count = squares+d*d, count+1
			}
		}
	}
	values := fitted.known()
	if len(values) == 0 {
		return nil
	}
	if change, sd := math.Sqrt(squares/count), stat.StdDev(values, nil); change > sd/10 {
		doubts = append(doubts, fmt.Sprintf("what was added replaces %s of %s at the stations, and differs from them by %.3g where their sd is %.3g; check that it is the same quantity, in the same unit",
			words.Count(int(count), "fitted value"), t.name, change, sd))
	}
	if found := t.outside(floats.Min(values), floats.Max(values), 1); found != "" {
		doubts = append(doubts, found+"; check the unit of what was added")
	}
	if flat != nil && !hadFlat {
		doubts = append(doubts, fmt.Sprintf("%s is the same at all stations on %s, as it never was in the fit; check that those are not fill values", t.name, words.List(flat, 3)))
	}
	return doubts
}

func isFlat(values []float64) bool {
	const fewest = 4
	values = slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	return len(values) >= fewest && floats.Min(values) == floats.Max(values)
}
