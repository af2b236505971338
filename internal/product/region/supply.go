package region

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/model/field"
)

// Supply gives the regions' sites their covariates at some times. It leaves out the cells of a polygon that a grid never reaches.
func Supply(regions []Region, supply *field.Supply, times []int) error {
	for i := 0; i < len(regions) && supply.Names() != nil; i++ {
		if err := regions[i].supply(supply, times); err != nil {
			return fmt.Errorf("region %q: %w", regions[i].Name, err)
		}
	}
	return nil
}

func (r *Region) supply(supply *field.Supply, times []int) (err error) {
	noun := "site"
	if !r.listed {
		noun = field.Cell
		if err := supply.NeedGrids("answer for a polygon"); err != nil {
			return err
		}
		reached, lacking, err := supply.Reached(r.Sites)
		if err != nil {
			return err
		}
		if lacking != nil && 2*len(reached) >= len(r.Sites) { // less would no longer be that region
			r.keep(reached, lacking)
		}
	}
	var doubts []string
	r.Sites, doubts, err = supply.Whole(r.Sites, times, noun)
	for _, doubt := range doubts {
		r.warn("%s", doubt)
	}
	return err
}

func (r *Region) keep(cells []int, covariates []string) {
	for k, cell := range cells {
		r.Sites[k], r.Weights[k] = r.Sites[cell], r.Weights[cell]
	}
	r.Sites, r.Weights = r.Sites[:len(cells)], r.Weights[:len(cells)]
	share := floats.Sum(r.Weights)
	floats.Scale(1/share, r.Weights)
	r.warn("%s of it has no value of %s, and is left out", words.Percent(1-share), words.Join(covariates, "or"))
}
