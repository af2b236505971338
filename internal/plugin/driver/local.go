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
	return info, err
}

func (l *local) Load(_ context.Context, data Data) (Handle, error) {
	description, err := l.family.Describe(data.Options)
	if err != nil {
		return 0, err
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

func (l *local) model(at Point) (framework.Model, framework.Matrix, error) {
	l.mu.Lock()
	data, ok := l.loaded[at.Data]
	l.mu.Unlock()
	m := framework.Model{
		Sites: data.Sites, Omega: at.Omega, Options: data.Options,
		Parameters: framework.Values{Names: data.names, Numbers: at.Parameters},
	}
	switch {
	case !ok:
		return m, data.Scores, fmt.Errorf("no data are loaded under the handle %d", at.Data)
	case len(at.Parameters) != len(data.names):
		return m, data.Scores, fmt.Errorf("got %d values for %d parameters", len(at.Parameters), len(data.names))
	case at.Scores.Rows > 0:
		return m, at.Scores, nil
	}
	return m, data.Scores, nil
}

func (l *local) Evaluate(_ context.Context, at Point, want Want) (g framework.Gradient, err error) {
	m, z, err := l.model(at)
	if err != nil {
		return g, err
	}
	if want == Density {
		g.LogDensity, err = l.family.LogDensity(m, z)
		return g, err
	}
	if family, ok := l.family.(framework.Differentiable); ok {
		return family.Gradient(m, z, want == ScoresGradient)
	}
	return g, errors.ErrUnsupported
}

func (l *local) Predict(ctx context.Context, at Point, rows []int, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	family, ok := l.family.(framework.Predictor)
	if !ok {
		return errors.ErrUnsupported
	}
	m, z, err := l.model(at)
	if err != nil {
		return err
	}
	return family.Predict(m, z.Select(rows, nil), t, levels, func(quantiles framework.Matrix) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return emit(quantiles)
	})
}

func (l *local) Simulate(ctx context.Context, at Point, d Draws, emit func(framework.Matrix) error) error {
	m, _, err := l.model(at)
	if err != nil {
		return err
	}
	sample, err := l.family.Simulate(m)
	if err != nil {
		return err
	}
	return stream(ctx, sample, len(m.Sites), d, emit)
}

func (l *local) SimulateGiven(ctx context.Context, at Point, row int, t framework.Targets, d Draws, emit func(framework.Matrix) error) error {
	family, ok := l.family.(framework.ConditionalSimulator)
	if !ok {
		return errors.ErrUnsupported
	}
	m, z, err := l.model(at)
	if err != nil {
		return err
	}
	sample, err := family.SimulateGiven(m, z.Row(row), t)
	if err != nil {
		return err
	}
	return stream(ctx, sample, len(t.Sites), d, emit)
}

func (l *local) Tail(_ context.Context, at Point, side framework.Side, weights framework.Matrix) ([]float64, error) {
	family, ok := l.family.(framework.TailFunction)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	m, _, err := l.model(at)
	if err != nil {
		return nil, err
	}
	return family.Tail(m, side, weights)
}

// stream draws in blocks of about a megabyte, so that memory does not grow with the count.
func stream(ctx context.Context, sample framework.Sampler, sites int, d Draws, emit func(framework.Matrix) error) error {
	rng := rand.New(rand.NewPCG(d.Seed, 0x7a11f1e1d))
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
