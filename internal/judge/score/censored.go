package score

import (
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/input/limits"
	"github.com/tailfield/tailfield/internal/numeric/special"
)

// Rules say how censored readings are scored. Both a reading and its prediction are held within
// the limits that are in force at the station, so that no score hangs on what was never measured.
type Rules struct {
	Bounds limits.Bounds
	// Heavy is the amount that a tenth of the wet days exceed, and 0 for readings that are not like rain.
	Heavy float64
}

// NewRules returns those for a network whose margin has some bounds, and may be one of rain whatever the readings are.
func NewRules(training *framework.Panel, b limits.Bounds, rain bool) Rules {
	r := Rules{Bounds: b}
	amounts := slices.DeleteFunc(slices.Clone(limits.Exact(training.Values, training.Sides).Data), func(v float64) bool { return !(v > 0) })
	if _, piled := limits.PileAtZero(training); (rain || piled && b.Lower == 0) && len(amounts) > 0 {
		slices.Sort(amounts)
		r.Heavy = amounts[(len(amounts)-1)*9/10]
	}
	return r
}

// RulesFor is NewRules for a fitted margin.
func RulesFor(training *framework.Panel, m framework.FittedMargin) Rules {
	_, rain := m.(interface{ Intermittent() })
	return NewRules(training, limits.Of(m), rain)
}

// A held law has all its mass within some limits.
type held struct {
	framework.Law
	limits.Bounds
}

func (h held) Value(z float64) float64 { return max(h.Lower, min(h.Upper, h.Law.Value(z))) }

// Score is that of the chance of less than y.
func (h held) Score(y float64) float64 {
	switch {
	case y <= h.Lower:
		return math.Inf(-1)
	case y > h.Upper:
		return math.Inf(1)
	}
	return h.Law.Score(y)
}

func (h held) moments() (mean, sd float64) {
	const nodes, reach = 81, 5.0
	var squares float64
	for k := range nodes {
		z := reach * (2*float64(k)/(nodes-1) - 1)
		weight, y := special.PDF(z)*2*reach/(nodes-1), h.Value(z)
		mean, squares = mean+weight*y, squares+weight*y*y
	}
	return mean, math.Sqrt(max(0, squares-mean*mean))
}

// record scores a reading within the limits in force. If it lies on one, turn says where in that limit's probability.
func (r Rules) record(y float64, p framework.Prediction, within limits.Bounds, turn float64) Record {
	if within == limits.None {
		return newRecord(y, p)
	}
	y, p.Estimate = max(within.Lower, min(within.Upper, y)), max(within.Lower, min(within.Upper, p.Estimate))
	if p.Law == nil || math.IsNaN(p.Estimate) {
		return newRecord(y, p)
	}
	own, law := p.Law, held{p.Law, within}
	if p.Law = law; within != r.Bounds {
		p.Estimate, p.SD = law.moments()
	}
	above := func(level float64) float64 { return special.CDF(-law.Score(math.Nextafter(level, math.Inf(1)))) }
	out := newRecord(y, p)
	if y == within.Lower || y == within.Upper {
		out.OnLimit, out.PIT = true, out.PIT+turn*(1-above(y)-out.PIT)
	}
	if y == within.Lower {
		out.CRPS = crps(law, y, -special.Quantile(above(y)))
	}
	if r.Heavy > 0 {
		out.Rain = &Rain{Level: r.Heavy, Wet: above(within.Lower), Heavy: above(r.Heavy), WasWet: y > within.Lower}
		if told, ok := own.(interface{ Wet() float64 }); ok {
			out.Rain.Wet = told.Wet()
		}
	}
	return out
}

// Rain holds the chances that were given to a wet day, and to more than a heavy level.
type Rain struct {
	Level, Wet, Heavy float64
	WasWet            bool
}

// rainScores returns nil unless some of the records are of rain.
func rainScores(records []Record) *result.Rain {
	const bins = 10
	s, n := &result.Rain{Reliability: make([]result.Reliability, bins)}, 0.0
	happened := map[bool]float64{true: 1}
	for _, r := range records {
		if r.Rain == nil {
			continue
		}
		wet, heavy := r.Rain.Wet-happened[r.Rain.WasWet], r.Rain.Heavy-happened[r.Observed > r.Rain.Level]
		n, s.Heavy, s.BrierWet, s.BrierHeavy = n+1, r.Rain.Level, s.BrierWet+wet*wet, s.BrierHeavy+heavy*heavy
		bin := &s.Reliability[min(bins-1, int(bins*r.Rain.Wet))]
		bin.N++
		bin.Predicted += (r.Rain.Wet - bin.Predicted) / float64(bin.N)
		bin.Observed += (happened[r.Rain.WasWet] - bin.Observed) / float64(bin.N)
	}
	if n == 0 {
		return nil
	}
	s.BrierWet, s.BrierHeavy = s.BrierWet/n, s.BrierHeavy/n
	s.Reliability = slices.DeleteFunc(s.Reliability, func(bin result.Reliability) bool { return bin.N == 0 })
	return s
}
