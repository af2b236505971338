package quad

import (
	"math"
	"slices"
)

// A Survey finds a law from few values of its log density, for a caller to whom each is dear
// and who asks for many at once. Between its nodes the log density follows the polynomial
// through the nearest ones, so a law that is close to normal needs no more than the first.
type Survey struct {
	// Wanted are the points at which the log density is needed next. There are none once the survey is done.
	Wanted []float64

	limit   float64
	x, logs []float64
	passes  int
}

const (
	stencil = 8
	// surveyDepth is how far the log density must fall at both ends. Less than 1e-7 of a normal law lies beyond.
	surveyDepth = 15
	// surveyTolerance is the error that one cell may give a quantile near the median, in units of the law's spread.
	surveyTolerance = 3e-4
	// A density that is all noise ends a survey at one of these.
	mostPasses, mostNodes = 40, 400
)

// NewSurvey begins with some increasing points, no fewer than eight, and stays within ±limit.
func NewSurvey(first []float64, limit float64) *Survey {
	return &Survey{Wanted: first, limit: limit}
}

// Add takes the log density at the wanted points, and chooses the next.
func (s *Survey) Add(logs []float64) {
	for k, x := range s.Wanted {
		if i, known := slices.BinarySearch(s.x, x); !known {
			s.x, s.logs = slices.Insert(s.x, i, x), slices.Insert(s.logs, i, logs[k])
		}
	}
	s.Wanted = nil
	s.passes++
	if s.passes == mostPasses || len(s.x) > mostNodes {
		return
	}
	last, top := len(s.x)-1, slices.Max(s.logs)
	s.extend(0, 1, top)
	s.extend(last, last-1, top)
	if len(s.Wanted) == 0 || s.logs[0] < top && s.logs[last] < top {
		s.refine(top)
	}
}

// extend goes on beyond an end that the mass reaches, in steps that grow.
func (s *Survey) extend(end, inner int, top float64) {
	step := s.x[end] - s.x[inner]
	if s.logs[end] < top-surveyDepth || s.x[end] == math.Copysign(s.limit, step) {
		return
	}
	for _, steps := range []float64{1.2, 2.7} {
		s.Wanted = append(s.Wanted, max(-s.limit, min(s.limit, s.x[end]+steps*step)))
	}
}

// refine halves the cells whose error would show. One that lies deep moves only the quantiles far out, which may be rougher.
func (s *Survey) refine(top float64) {
	spread := 0.0
	for i := range len(s.x) - 1 {
		spread += (s.x[i+1] - s.x[i]) * (math.Exp(s.logs[i]-top) + math.Exp(s.logs[i+1]-top)) / 2 / math.Sqrt(2*math.Pi)
	}
	for i := range len(s.x) - 1 {
		middle, width := (s.x[i]+s.x[i+1])/2, s.x[i+1]-s.x[i]
		_, doubt := s.interpolate(i, middle, top)
		fall := top - max(s.logs[i], s.logs[i+1])
		unseen := math.IsInf(top, -1) // the mass may lie between the nodes
		if unseen || fall < surveyDepth && doubt*width/spread > surveyTolerance*math.Exp(fall/2) {
			s.Wanted = append(s.Wanted, middle)
		}
	}
}

// interpolate returns the log density in a cell, and the last two terms of Newton's series for it as a measure of its error.
func (s *Survey) interpolate(cell int, x, top float64) (value, doubt float64) {
	var nodes, differences [stencil]float64
	left, right, product := cell, cell+1, 1.0
	var terms [stencil]float64
	for k := range nodes {
		i := right
		if right == len(s.x) || left >= 0 && k%2 == 0 {
			i, left = left, left-1
		} else {
			right++
		}
		nodes[k], differences[k] = s.x[i], max(s.logs[i], top-4*depth)
		for j := k - 1; j >= 0; j-- {
			differences[j] = (differences[j+1] - differences[j]) / (nodes[k] - nodes[j])
		}
		terms[k] = differences[0] * product
		value += terms[k]
		product *= x - nodes[k]
	}
	return value, math.Abs(terms[stencil-1]) + math.Abs(terms[stencil-2])
}

// Table returns the law, or nil if no mass was found.
func (s *Survey) Table() *Table {
	top := slices.Max(s.logs)
	if math.IsInf(top, 0) || math.IsNaN(top) {
		return nil
	}
	return Peak{Log: func(x float64) float64 {
		above, _ := slices.BinarySearch(s.x, x)
		cell := max(0, above-1)
		value, doubt := s.interpolate(cell, x, top)
		if doubt < 1 {
			return value
		}
		// The cell is too deep or too narrow to matter, unless a wild polynomial gave it mass.
		share := (x - s.x[cell]) / (s.x[cell+1] - s.x[cell])
		return (1-share)*max(s.logs[cell], top-4*depth) + share*max(s.logs[cell+1], top-4*depth)
	}}.TabulateOn(s.x)
}
