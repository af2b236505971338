package calibrate

import (
	"context"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
)

// A Network is some stations in patches. Each station is predicted from its own patch, and its errors are sized against that patch's.
type Network struct {
	*vicinity.Cover
	// Omega returns the correlations of some of the stations.
	Omega func(stations []int) (framework.Matrix, error)
}

// Whole is the network of stations with the correlations omega, in one patch.
func Whole(omega framework.Matrix) Network {
	return Network{vicinity.Single(omega.Rows), func([]int) (framework.Matrix, error) { return omega, nil }}
}

// Each runs a task for every patch, by its number and with its correlations, on several cores.
func (n Network) Each(ctx context.Context, task func(p int, omega framework.Matrix) error) error {
	return work.Each(ctx, len(n.Patches), func(p int) error {
		omega, err := n.Omega(n.Patches[p].Stations)
		if err != nil {
			return err
		}
		return task(p, omega)
	})
}

// Errors predicts each normal score in z from the others of its row, and returns the standardised errors. That of a limit is a draw.
func (n Network) Errors(ctx context.Context, z, sides framework.Matrix, times []int) (framework.Matrix, error) {
	errors := framework.NewMatrix(z.Rows, z.Cols)
	return errors, n.Each(ctx, func(p int, omega framework.Matrix) error {
		patch := n.Patches[p]
		own, err := Completed(omega, patch.Of(z), patch.Of(sides), times)
		if err == nil {
			own, err = leaveOneOut(omega, own)
		}
		patch.Keep(errors, own)
		return err
	})
}
