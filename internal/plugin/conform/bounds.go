package conform

import (
	"errors"
	"math"
	"math/rand/v2"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// survivesBounds makes every call wherever the optimiser may go. Away from its
// starts a family may refuse a point, or give a density of 0, but no NaN.
func survivesBounds(s *subject) error {
	for _, t := range s.starts() {
		if err := t.run(func(t trial) error { t.logDensity(all, usualRows()); return nil }); err != nil {
			return err
		}
	}
	for _, t := range s.extremes() {
		for _, call := range t.everyCall() {
			err := t.run(func(trial) error { call(); return nil })
			if err != nil && !errors.Is(err, framework.ErrDomain) {
				return err
			}
		}
	}
	return nil
}

func (s *subject) starts() []trial {
	trials := []trial{s.start()}
	for _, start := range s.info.Starts {
		t := s.start()
		for j, p := range s.info.Parameters {
			if value, ok := start[p.Name]; ok {
				t.values[j] = value
			}
		}
		trials = append(trials, t)
	}
	return trials
}

// extremes returns the start with a weak and a strong Ω, each parameter at each
// of its bounds, and some corners.
func (s *subject) extremes() []trial {
	weak, strong := s.start(), s.start()
	weak.neighbours, strong.neighbours = 0, 0.999
	trials := []trial{weak, strong}
	for j, p := range s.info.Parameters {
		trials = append(trials, s.start().with(j, bound(p, false)), s.start().with(j, bound(p, true)))
	}
	if len(s.info.Parameters) < 2 {
		return trials
	}
	rng := rand.New(rand.NewPCG(4, 4))
	for corner := range 6 {
		t := s.start()
		for j, p := range s.info.Parameters {
			t.values[j] = bound(p, corner == 1 || corner > 1 && rng.IntN(2) == 1)
		}
		trials = append(trials, t)
	}
	return trials
}

// bound returns one end of a parameter's range, or a distant value for an open end.
func bound(p framework.Parameter, upper bool) float64 {
	end := p.Lower
	if upper {
		end = p.Upper
	}
	if math.IsInf(end, 0) {
		return move(p, math.Copysign(5, end))
	}
	return end
}

func (t trial) everyCall() []func() {
	// u rounds to 1 past a score of 8.3, and real data get there.
	wild := table([]float64{9, 8.5, 3, gap}, []float64{-9, -8.5, gap, -3}, []float64{9, -1, 0, 0})
	few := driver.Draws{Count: 20, Seed: 5}
	calls := []func(){func() { t.simulate(few) }}
	for _, z := range []framework.Matrix{usualRows().Select([]int{3}, nil), wild} {
		calls = append(calls, func() { t.logDensity(all, z) })
		if t.info.Gradient {
			calls = append(calls, func() { t.evaluate(all, z, driver.ScoresGradient) })
		}
	}
	if t.info.Predict {
		calls = append(calls, func() { t.predict(wild, []int{0, 1}, []float64{-3, 0, 3}) })
	}
	if t.info.SimulateGiven {
		calls = append(calls, func() { t.simulateGiven(wild, 0, few) })
	}
	if t.info.SimulateEach {
		calls = append(calls, func() { t.simulateGiven(wild, driver.EachRow, driver.Draws{Count: wild.Rows, Seed: few.Seed}) })
	}
	if t.info.Tail {
		for _, side := range sides {
			calls = append(calls, func() { t.tail(known, side, table([]float64{1, 1}, []float64{0, 1})) })
		}
	}
	return calls
}
