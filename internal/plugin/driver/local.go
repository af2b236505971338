package driver

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/tailfield/tailfield/framework"
)

// Local returns a Conn to a family in this process. A plugin serves one.
func Local(family framework.Copula) Conn {
	return &local{family: family, loaded: map[Handle]loaded{}}
}

type local struct {
	family framework.Copula

	mu     sync.Mutex
	last   Handle
	loaded map[Handle]loaded
}

type loaded struct {
	Data
	names []string
}

func (l *local) Describe(_ context.Context, options framework.Options) (Info, error) {
	description, err := l.family.Describe(options)
	info := Info{Description: description}
	_, info.Gradient = l.family.(framework.Differentiable)
	_, info.Predict = l.family.(framework.Predictor)
	_, info.SimulateGiven = l.family.(framework.ConditionalSimulator)
	_, info.Tail = l.family.(framework.TailFunction)
	_, info.Censored = l.family.(framework.Censorable)
	_, info.SimulateEach = l.family.(rowSimulator)
	return info, err
}

func (l *local) Load(_ context.Context, data Data) (Handle, error) {
	description, err := l.family.Describe(data.Options)
	if err != nil {
		return 0, err
	}
	if _, able := l.family.(framework.Censorable); data.Sides.Rows > 0 && !able {
		return 0, errors.ErrUnsupported
	}
	entry := loaded{Data: data}
	for _, p := range description.Parameters {
		entry.names = append(entry.names, p.Name)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.last++
	l.loaded[l.last] = entry
	return l.last, nil
}

func (l *local) Release(_ context.Context, h Handle) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.loaded, h)
	return nil
}

func (l *local) Close() error { return nil }

// A view is the family's arguments at a point. Censored is nil unless there are sides.
type view struct {
	framework.Model
	z, sides framework.Matrix
	censored framework.Censorable
}

func (l *local) view(at Point) (view, error) {
	l.mu.Lock()
	data, ok := l.loaded[at.Data]
	l.mu.Unlock()
	v := view{z: data.Scores, sides: data.Sides, Model: framework.Model{
		Sites: data.Sites, Omega: at.Omega, Options: data.Options,
		Parameters: framework.Values{Names: data.names, Numbers: at.Parameters},
	}}
	if at.Scores.Rows > 0 {
		v.z = at.Scores
	}
	switch {
	case !ok:
		return v, fmt.Errorf("no data are loaded under the handle %d", at.Data)
	case len(at.Parameters) != len(data.names):
		return v, fmt.Errorf("got %d values for %d parameters", len(at.Parameters), len(data.names))
	case v.sides.Rows > 0:
		v.censored = l.family.(framework.Censorable)
		return v, CheckShape("sides", v.sides, v.z.Rows, v.z.Cols)
	}
	return v, nil
}

func (l *local) Evaluate(_ context.Context, at Point, want Want) (g framework.Gradient, err error) {
	v, err := l.view(at)
	differentiable, able := l.family.(framework.Differentiable)
	switch {
	case err != nil:
	case v.censored != nil && want == Density:
		g.LogDensity, g.Errors, err = v.censored.CensoredLogDensity(v.Model, v.z, v.sides)
	case v.censored != nil:
		return v.censored.CensoredGradient(v.Model, v.z, v.sides, want == ScoresGradient)
	case want == Density:
		g.LogDensity, err = l.family.LogDensity(v.Model, v.z)
	case able:
		return differentiable.Gradient(v.Model, v.z, want == ScoresGradient)
	default:
		err = errors.ErrUnsupported
	}
	return g, err
}

func (l *local) Predict(ctx context.Context, at Point, rows []int, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	next := func(quantiles framework.Matrix) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return emit(quantiles)
	}
	v, err := l.view(at)
	switch family, able := l.family.(framework.Predictor); {
	case v.censored == nil && !able:
		return errors.ErrUnsupported
	case err != nil:
		return err
	case v.censored != nil:
		return v.censored.CensoredPredict(v.Model, v.z.Select(rows, nil), v.sides.Select(rows, nil), t, levels, next)
	default:
		return family.Predict(v.Model, v.z.Select(rows, nil), t, levels, next)
	}
}

func (l *local) Simulate(ctx context.Context, at Point, d Draws, emit func(framework.Matrix) error) error {
	v, err := l.view(at)
	if err != nil {
		return err
	}
	sample, err := l.family.Simulate(v.Model)
	if err != nil {
		return err
	}
	return stream(ctx, sample, len(v.Sites), d, emit)
}

func (l *local) SimulateGiven(ctx context.Context, at Point, row int, t framework.Targets, d Draws, emit func(framework.Matrix) error) error {
	if row == EachRow {
		return l.simulateEach(at, t, d, emit)
	}
	var sample framework.Sampler
	v, err := l.view(at)
	switch family, able := l.family.(framework.ConditionalSimulator); {
	case v.censored == nil && !able:
		err = errors.ErrUnsupported
	case err != nil:
	case v.censored != nil:
		sample, err = v.censored.CensoredSimulateGiven(v.Model, v.z.Row(row), v.sides.Row(row), t)
	default:
		sample, err = family.SimulateGiven(v.Model, v.z.Row(row), t)
	}
	if err != nil {
		return err
	}
	return stream(ctx, sample, len(t.Sites), d, emit)
}

// A rowSimulator draws the targets once given each row, and so factorises Ω once for all of them.
type rowSimulator interface {
	framework.ConditionalSimulator
	SimulateEach(m framework.Model, z framework.Matrix, t framework.Targets, rng *rand.Rand) (framework.Matrix, error)
}

func (l *local) simulateEach(at Point, t framework.Targets, d Draws, emit func(framework.Matrix) error) error {
	v, err := l.view(at)
	family, able := l.family.(rowSimulator)
	switch {
	case !able || v.censored != nil:
		return errors.ErrUnsupported
	case err != nil:
		return err
	case d.Count != v.z.Rows:
		return fmt.Errorf("got a count of %d for a draw given each of %d rows", d.Count, v.z.Rows)
	}
	draws, err := family.SimulateEach(v.Model, v.z, t, generator(d))
	if err != nil {
		return err
	}
	return emit(draws)
}

func (l *local) Tail(_ context.Context, at Point, side framework.Side, weights framework.Matrix) ([]float64, error) {
	family, ok := l.family.(framework.TailFunction)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	v, err := l.view(at)
	if err != nil {
		return nil, err
	}
	return family.Tail(v.Model, side, weights)
}

func generator(d Draws) *rand.Rand { return rand.New(rand.NewPCG(d.Seed, 0x7a11f1e1d)) }

// stream draws in blocks of about a megabyte, so that memory does not grow with the count.
func stream(ctx context.Context, sample framework.Sampler, sites int, d Draws, emit func(framework.Matrix) error) error {
	rng := generator(d)
	block := framework.NewMatrix(min(d.Count, max(48, 1<<17/max(1, sites))), sites)
	for left := d.Count; left > 0; left -= block.Rows {
		if err := ctx.Err(); err != nil {
			return err
		}
		block.Rows = min(block.Rows, left)
		block.Data = block.Data[:block.Rows*sites]
		sample(rng, block)
		if err := emit(block); err != nil {
			return err
		}
	}
	return nil
}
