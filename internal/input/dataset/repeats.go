package dataset

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/table"
)

// The readings of the first few stations and dates show what sets repeats apart.
const sampledStations, sampledDates, mostSampled = 16, 200, 20_000

// instrumentWords are in the names of columns that tell apart readings of one quantity.
var instrumentWords = strings.Fields(`poc method instrument serial sampler monitor device source network duration standard event
	flag status quality attributes`)

// A sampled reading has the words that stand beside it, by the name of their column.
type sampled struct {
	cell   [2]int32 // station and date
	value  float64
	header valueColumn
	words  map[string]string
}

// sample keeps the reading that was added last, if it is among the first.
func (r *reader) sample(l *layout, wordColumns []int, cells []string) {
	last := len(r.readings.value) - 1
	s := sampled{cell: [2]int32{r.readings.station[last], r.readings.date[last]}, value: r.readings.value[last]}
	if s.cell[0] >= sampledStations || s.cell[1] >= sampledDates || len(r.sampled) == mostSampled {
		return
	}
	if l.shape == long {
		s.header = valueColumn{l.table.Name, l.table.Header[l.values[0]]}
	}
	for _, c := range wordColumns {
		if cell := cells[c]; r.mayNameQuantity(cell) {
			if s.words == nil {
				s.words = map[string]string{}
			}
			s.words[l.table.Header[c]] = strings.Clone(cell)
		}
	}
	r.sampled = append(r.sampled, s)
}

// mayNameQuantity reports whether a cell is a word or a code. Where days are averaged, a whole number is rather the hour.
func (r *reader) mayNameQuantity(cell string) bool {
	if isWhole(cell) {
		return r.data.Average != "day"
	}
	return !table.IsBlank(cell) && (cell[0] < '0' || cell[0] > '9') && !isNumber(cell)
}

// wordColumns lists the columns that could name a quantity under an unusual name.
func (l *layout) wordColumns() []int {
	const most = 50
	found := l.otherColumns(func(c int) bool {
		return (l.shape == long || slices.Contains(l.remarks, c)) && !hasWord(l.table.Header[c], instrumentWords)
	})
	return found[:min(len(found), most)]
}

// A contrast is two words in one column.
type contrast struct{ column, first, second string }

// A pair is two readings of one station and date, in the order of a contrast's words.
type pair struct {
	station       int32
	first, second float64
}

// numbersInstruments reports whether two codes meet at one station only, as serial numbers do and codes of quantities do not.
func (c contrast) numbersInstruments(pairs []pair) bool {
	return isWhole(c.first) && !slices.ContainsFunc(pairs, func(p pair) bool { return p.station != pairs[0].station })
}

// refuseUnlikeRepeats finds the mixtures that no usual name gives away: repeats that come from
// differently named columns, or that differ in some word and lie steadily apart, as maxima and minima do.
func (r *reader) refuseUnlikeRepeats() error {
	firsts, pairs := map[[2]int32]sampled{}, map[contrast][]pair{}
	for _, s := range r.sampled {
		first, repeated := firsts[s.cell]
		if !repeated {
			firsts[s.cell] = s
			continue
		}
		if a, b := first.header, s.header; a.name != "" && b.name != "" && simplify(a.name) != simplify(b.name) && s.value != first.value {
			return fault.Input("%s has %q and %s has %q for one station and date, and different quantities cannot be modelled together; leave one kind of file out of data.observations, or give both columns one name",
				a.file, a.name, b.file, b.name)
		}
		for column, word := range s.words {
			if other := first.words[column]; other != "" && other < word {
				pairs[contrast{column, other, word}] = append(pairs[contrast{column, other, word}], pair{s.cell[0], first.value, s.value})
			} else if other > word {
				pairs[contrast{column, word, other}] = append(pairs[contrast{column, word, other}], pair{s.cell[0], s.value, first.value})
			}
		}
	}
	var unlike []contrast
	for c, values := range pairs {
		if liesApart(values) && !c.numbersInstruments(values) {
			unlike = append(unlike, c)
		}
	}
	if unlike == nil {
		return nil
	}
	c := slices.MinFunc(unlike, func(a, b contrast) int {
		return cmp.Or(cmp.Compare(a.column, b.column), cmp.Compare(a.first, b.first), cmp.Compare(a.second, b.second))
	})
	return mixed(r.files[0], c.column, "quantities, to judge by their sizes", []string{strconv.Quote(c.first), strconv.Quote(c.second)})
}

// liesApart reports whether nearly all pairs differ one way, and typically by most of what the readings themselves vary.
func liesApart(pairs []pair) bool {
	if len(pairs) < enough {
		return false
	}
	var first, second, differences []float64
	for _, p := range pairs {
		first, second, differences = append(first, p.first), append(second, p.second), append(differences, p.first-p.second)
	}
	slices.Sort(differences)
	n := len(differences)
	oneWay := differences[n/5] > 0 || differences[n-1-n/5] < 0
	return oneWay && math.Abs(differences[n/2]) > 0.75*min(stat.StdDev(first, nil), stat.StdDev(second, nil))
}
