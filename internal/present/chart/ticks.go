package chart

import (
	"math"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/plot"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/words"
)

// Numbers puts at most Most ticks at the multiples of 1, 2 or 5 times a power of ten.
type Numbers struct {
	Most int
	// Label, if set, words a tick, given the way to write a number with the digits that the step needs.
	Label func(v float64, write func(float64) string) string
}

// Ticks implements plot.Ticker.
func (n Numbers) Ticks(low, high float64) (ticks []plot.Tick) {
	least := (high - low) / (float64(n.Most) - 0.01)
	power := math.Floor(math.Log10(least))
	step := math.Pow(10, power)
	switch {
	case !(least > 1e-14*math.Abs(low)) || math.IsInf(least, 0):
		return nil
	case least > 5*step:
		step, power = 10*step, power+1
	case least > 2*step:
		step *= 5
	case least > step:
		step *= 2
	}
	write := func(v float64) string {
		if math.Abs(power) > 6 {
			return words.Minus(strconv.FormatFloat(v, 'g', 4, 64))
		}
		return words.Minus(strconv.FormatFloat(v, 'f', int(max(0, -power)), 64))
	}
	for i := int(math.Ceil(low/step - 1e-9)); float64(i) <= high/step+1e-9; i++ {
		v := float64(i) * step
		tick := plot.Tick{Value: max(low, min(high, v)), Label: write(v)}
		if n.Label != nil {
			tick.Label = n.Label(v, write)
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

// Degrees labels longitudes or latitudes, with the letters of the negative and the positive side.
func Degrees(most int, negative, positive string) Numbers {
	return Numbers{Most: most, Label: func(v float64, write func(float64) string) string {
		if v = math.Remainder(v, 360); v < 0 {
			return write(-v) + "°" + negative
		}
		return write(math.Abs(v)) + "°" + positive
	}}
}

// Dates puts ticks on the times of a calendar: at the starts of years or months, where the range holds enough of them.
func Dates(step framework.Step) plot.Ticker {
	const most, daysPerMonth = 5.5, 30.4
	return plot.TickerFunc(func(low, high float64) (ticks []plot.Tick) {
		months := high - low
		if step == framework.Day {
			months /= daysPerMonth
		}
		if step == framework.Integer || months < 3.1 {
			for _, t := range (Numbers{Most: 4}).Ticks(low, high) {
				if t.Value == math.Round(t.Value) {
					ticks = append(ticks, plot.Tick{Value: t.Value, Label: step.Format(int(t.Value))})
				}
			}
			return ticks
		}
		every := 1
		for _, every = range []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000} {
			if months <= most*float64(every) {
				break
			}
		}
		return monthTicks(step, low, high, every)
	})
}

func monthTicks(step framework.Step, low, high float64, every int) (ticks []plot.Tick) {
	const secondsPerDay = 24 * 60 * 60
	first := int(low)
	if step == framework.Day {
		first = 12 * time.Unix(int64(low)*secondsPerDay, 0).UTC().Year()
	}
	for month := first / every * every; ; month += every {
		date, at, layout := time.Date(month/12, time.Month(month%12+1), 1, 0, 0, 0, 0, time.UTC), float64(month), "Jan 2006"
		if step == framework.Day {
			at = float64(date.Unix() / secondsPerDay)
		}
		if every >= 12 {
			layout = "2006"
		}
		if at > high {
			return ticks
		} else if at >= low {
			ticks = append(ticks, plot.Tick{Value: at, Label: date.Format(layout)})
		}
	}
}

// Rows names the rows −0, −1, −2, … of the y axis, and cuts long names short.
func (c *Chart) Rows(names []string) {
	const longest = 16
	ticks := make(plot.ConstantTicks, len(names))
	for i, name := range names {
		if letters := []rune(strings.Join(strings.Fields(name), " ")); len(letters) > longest {
			name = string(letters[:longest-1]) + "…"
		} else {
			name = string(letters)
		}
		ticks[i] = plot.Tick{Value: float64(-i), Label: name + " "}
	}
	c.Y.Tick.Marker, c.Y.Tick.Label.Color, c.Y.Tick.Label.Font.Size = ticks, Ink, 12
	c.Y.Min, c.Y.Max = 0.5-float64(len(names)), 0.5
}
