package risk

import (
	"time"

	"github.com/tailfield/tailfield/framework"
)

// yearWeights returns the weight of each row in an average year, or nil if the
// record does not cover the year. A month that the record holds twice counts half each time.
func yearWeights(c framework.Calendar) []float64 {
	const leastSpan, leastOfMonth = 0.97, 0.25
	if c.Step.PerYear() == 0 || float64(c.Times[len(c.Times)-1]-c.Times[0]+1) < leastSpan*c.Step.PerYear() {
		return nil
	}
	length := [12]float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}
	month := func(t int) int { return t % 12 }
	if c.Step == framework.Day {
		length = [12]float64{31, 28.2425, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}
		month = func(t int) int { return int(time.Unix(0, 0).UTC().AddDate(0, 0, t).Month()) - 1 }
	}
	var held [12]float64
	for _, t := range c.Times {
		held[month(t)]++
	}
	for m := range held {
		if held[m] < leastOfMonth*length[m] {
			return nil
		}
	}
	weights := make([]float64, len(c.Times))
	for row, t := range c.Times {
		weights[row] = length[month(t)] / held[month(t)]
	}
	return weights
}

// unbroken reports whether nearly every row follows the one before. In a record
// of every third day, each day is an episode of its own.
func unbroken(c framework.Calendar) bool {
	breaks := 0
	for row := 1; row < len(c.Times); row++ {
		if c.Times[row] != c.Times[row-1]+1 {
			breaks++
		}
	}
	return 10*breaks <= len(c.Times)
}
