package score

import (
	"math/rand/v2"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/work"
)

// A Fold splits the stations in two. Both lists increase.
type Fold struct{ Training, Held []int }

// Folds deals the stations at random into k folds of nearly equal size, so that each is held out once.
func Folds(stations, k int, seed uint64) ([]Fold, error) {
	if k < 2 || k > stations {
		return nil, fault.Input("scores.folds: %d folds cannot be made of %d stations; give a number from 2 to %[2]d, or 0 for none", k, stations)
	}
	folds := make([]Fold, k)
	for j, place := range rand.New(rand.NewPCG(work.Seed(seed, "folds"), 0)).Perm(stations) {
		for i := range folds {
			if f := &folds[i]; place%k == i {
				f.Held = append(f.Held, j)
			} else {
				f.Training = append(f.Training, j)
			}
		}
	}
	return folds, nil
}
