package host

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// abilities are the optional interfaces whose mere presence changes what the host does with a margin.
type abilities struct{ moves, unlags, generalises, ranked, uniform bool }

func abilitiesOf(d *protocol.FitDescription) abilities {
	return abilities{
		moves: d.GetCoordinates() != nil, unlags: d.GetWithoutLags(), generalises: d.GetGeneralise(),
		ranked: d.GetRanked(), uniform: d.GetUniform(),
	}
}

// withAbilities returns the fit as a value with just the optional methods of the plugin's.
// Go has a type for each set of methods. Ranks and probabilities have nothing to move or to fit again.
func (f *fitted) withAbilities() framework.FittedMargin {
	m, u, g := mover{f}, unlagger{f}, generaliser{f}
	switch can := f.origin.abilities; {
	case can.moves && can.unlags && can.generalises:
		return struct {
			*fitted
			mover
			unlagger
			generaliser
		}{f, m, u, g}
	case can.moves && can.unlags:
		return struct {
			*fitted
			mover
			unlagger
		}{f, m, u}
	case can.moves && can.generalises:
		return struct {
			*fitted
			mover
			generaliser
		}{f, m, g}
	case can.unlags && can.generalises:
		return struct {
			*fitted
			unlagger
			generaliser
		}{f, u, g}
	case can.moves:
		return m
	case can.unlags:
		return u
	case can.generalises:
		return g
	case can.ranked:
		return ranked{f}
	case can.uniform:
		return uniform{f}
	}
	return f
}

// mover is a fit that is framework.Parametric.
type mover struct{ *fitted }

func (f mover) Coordinates() (x, lower, upper []float64) {
	x = f.origin.x
	if f.moved != nil {
		x = f.moved
	}
	return slices.Clone(x), slices.Clone(f.origin.lower), slices.Clone(f.origin.upper)
}

func (f mover) Move(x []float64) framework.FittedMargin {
	return (&fitted{kept: f.kept, margin: f.margin, size: f.size, origin: f.origin, moved: slices.Clone(x)}).withAbilities()
}

// Evaluate lets NaN pass, which concerns only these coordinates.
func (f mover) Evaluate(p *framework.Panel) (framework.Matrix, []float64) {
	request := &protocol.ScoreRequest{At: f.point(), Panel: protocol.EncodePanel(p), WithLikelihood: true}
	reply, err := ask(f.kept, "Score", shapeOf(p), f.margin.rpc.Score, request)
	var d protocol.Decoder
	z, rows := d.Matrix(reply.GetScores()), d.Floats(reply.GetLogLikelihood())
	flaw := cmp.Or(d.Err, driver.CheckShape("scores", z, p.Values.Rows, p.Values.Cols))
	if flaw == nil && len(rows) != p.Values.Rows {
		flaw = fmt.Errorf("%d log-likelihoods for %d rows", len(rows), p.Values.Rows)
	}
	if !f.answered("Score", err, flaw) {
		return undefined(p.Values.Rows, p.Values.Cols), undefined(p.Values.Rows, 1).Data
	}
	return z, rows
}

// unlagger is a fit that is framework.Unlaggable.
type unlagger struct{ *fitted }

func (f unlagger) WithoutLags() (framework.FittedMargin, error) {
	handle, err := ask(f.kept, "WithoutLags", f.size, f.margin.rpc.WithoutLags, f.point())
	if err != nil {
		return nil, err
	}
	return f.margin.adopt(handle, f.size)
}

// generaliser is a fit that is framework.Generalisable.
type generaliser struct{ *fitted }

func (f generaliser) Generalise(omega framework.Matrix) (framework.FittedMargin, error) {
	request := &protocol.GeneraliseRequest{At: f.point(), Omega: protocol.EncodeMatrix(omega)}
	handle, err := ask(f.kept, "Generalise", f.size, f.margin.rpc.Generalise, request)
	if err != nil {
		return nil, err
	}
	return f.margin.adopt(handle, f.size)
}

type ranked struct{ *fitted }

func (ranked) Ranked() {}

type uniform struct{ *fitted }

func (uniform) Uniform() {}
