package dataset

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
)

// A reading is impossible if it lies this many times the range of the whole record beyond it. The neighbours
// are not asked: a shower or a fire is far from them too. A record that is often 0 may be nearly dry, and gets more room.
const impossible, impossibleAmongZeros = 100, 1000

// refuseImpossible names a reading that would spoil every fit. A few such readings do not hide each other.
func (d *Dataset) refuseImpossible() error {
	const mostSuspects = 100
	few := min(d.Summary.Values/enough, mostSuspects)
	if few < 2 {
		return nil
	}
	highest, negatedLowest, zeros := largest{room: few + 1}, largest{room: few + 1}, 0
	for _, v := range d.Panel.Values.Data {
		if v == 0 {
			zeros++
		}
		if !math.IsNaN(v) && !slices.Contains(d.config.Data.NotMissing, v) {
			highest.add(v)
			negatedLowest.add(-v)
		}
	}
	if len(highest.values) <= few {
		return nil
	}
	factor := float64(impossible)
	if float64(zeros) >= heavyTies*float64(d.Summary.Values) {
		factor = impossibleAmongZeros
	}
	high, above := highest.beyond(-negatedLowest.values[few], factor)
	low, below := negatedLowest.beyond(-highest.values[few], factor)
	if above+below == 0 {
		return nil
	}
	worst := highest.values[0]
	if above == 0 {
		worst = -negatedLowest.values[0]
	}
	return d.impossibleReading(worst, above+below-1, -low, high)
}

func (d *Dataset) impossibleReading(v float64, more int, low, high float64) error {
	cell := slices.Index(d.Panel.Values.Data, v)
	row, station := cell/d.Panel.Values.Cols, cell%d.Panel.Values.Cols
	id, date, text := d.Panel.Stations[station].ID, d.FileDate(row, station), strconv.FormatFloat(v, 'f', -1, 64)
	others := "all other readings"
	if more > 0 {
		others = fmt.Sprintf("all but %d of the other readings", more)
	}
	entry := fmt.Sprintf("{station: %q, dates: [%s]}", id, date)
	if date == "" {
		entry = strconv.Quote(id)
	}
	return fault.Input("station %s reads %s%s, while %s lie from %g to %g, and that would spoil the fit; correct it, or add under data "+
		"exclude: [%s], or missing: [%[2]s] if it is a code, or not_missing: [%[2]s] if it is real", id, text, words.On(date), others, low, high, entry)
}

// largest keeps the largest of the values that it is shown, in decreasing order.
type largest struct {
	room   int
	values []float64
}

func (l *largest) add(v float64) {
	at := len(l.values)
	for at > 0 && l.values[at-1] < v {
		at--
	}
	if at < l.room {
		l.values = slices.Insert(l.values[:min(len(l.values), l.room-1)], at, v)
	}
}

// beyond returns the largest value that is not impossible, and how many are. Floor is the other end of the record.
func (l *largest) beyond(floor, factor float64) (top float64, count int) {
	for k := len(l.values) - 1; k > 0; k-- {
		if spread := l.values[k] - floor; spread > 0 && l.values[k-1]-l.values[k] > factor*spread {
			return l.values[k], k
		}
	}
	return l.values[0], 0
}
