package conform

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/tailfield/tailfield/framework"
)

// rowsStandAlone also goes to the bounds: a rule or a table that all rows share
// fails first where the parameters are extreme, and an optimiser climbs the error.
func rowsStandAlone(s *subject) error {
	for _, t := range s.trials() {
		if err := t.run(sameAlone); err != nil {
			return err
		}
	}
	for _, t := range append(s.trials(), s.extremes()...) {
		// A call that fails out here is for the test of the bounds to judge.
		if err := t.run(sameInACrowd); err != nil && !errors.As(err, new(abort)) {
			return err
		}
	}
	return nil
}

// nearRow allows more to a row that the model finds absurd.
func nearRow(a, b float64) bool {
	return near(a, b) || math.Abs(a-b) <= tolerance*min(math.Abs(a), math.Abs(b))/10
}

func sameAlone(t trial) error {
	z := usualRows()
	for i, together := range t.logDensity(all, z) {
		if alone := t.logDensity(all, z.Select([]int{i}, nil))[0]; !nearRow(alone, together) {
			return fmt.Errorf("the row %g has the log density %.5g alone, but %.5g among rows with other gaps", z.Row(i), alone, together)
		}
	}
	return nil
}

// sameInACrowd puts the usual rows behind others, calm and wild, that reach far into both tails.
func sameInACrowd(t trial) error {
	const others = 40
	rng := rand.New(rand.NewPCG(6, 6))
	z, crowd := usualRows(), framework.NewMatrix(others, stations)
	for i := range others {
		level, spread := 10*float64(i)/(others-1)-5, rng.Float64()
		for k := range stations {
			crowd.Set(i, k, level+spread*rng.NormFloat64())
		}
	}
	crowd.Rows, crowd.Data = others+z.Rows, append(crowd.Data, z.Data...)
	among := t.logDensity(all, crowd)[others:]
	for i, apart := range t.logDensity(all, z) {
		if !nearRow(apart, among[i]) {
			return fmt.Errorf("the row %g has the log density %.5g among %d rows, but %.5g among %d; do the rows share a rule or a table?",
				z.Row(i), apart, z.Rows, among[i], crowd.Rows)
		}
	}
	return nil
}
