package rbridge

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A family is a framework.Copula, each of whose methods is one call to R.
type family struct {
	sessions *pool
	// descriptions holds the answers by their requests. One is needed whenever data are loaded.
	descriptions sync.Map
}

func (f *family) Describe(options framework.Options) (d framework.Description, err error) {
	r := newRequest("describe")
	r.options(options)
	if known, ok := f.descriptions.Load(string(*r)); ok {
		return known.(framework.Description), nil
	}
	if err = f.sessions.call(r, func(reply reply) { d = readDescription(reply) }); err == nil {
		f.descriptions.Store(string(*r), d)
	}
	return d, err
}

func readDescription(r reply) framework.Description {
	title := r.texts()
	d := framework.Description{Name: title[0], Summary: title[1]}
	names, along, intercept := r.texts(), r.texts(), r.texts()
	lower, upper, start, unit := r.numbers(), r.numbers(), r.numbers(), r.numbers()
	fixed, logarithm := r.numbers(), r.numbers()
	for i, name := range names {
		d.Parameters = append(d.Parameters, framework.Parameter{
			Name: name, Lower: lower[i], Upper: upper[i], Start: start[i], Unit: unit[i],
			Fixed: fixed[i] == 1, Along: along[i], Intercept: intercept[i], Logarithm: logarithm[i] == 1,
		})
	}
	for range int(r.numbers()[0]) {
		point := map[string]float64{}
		names, values := r.texts(), r.numbers()
		for i, name := range names {
			point[name] = values[i]
		}
		d.Starts = append(d.Starts, point)
	}
	return d
}

// LogDensity spares the author the rows with under two sites, whose density is 1 in any copula.
func (f *family) LogDensity(m framework.Model, z framework.Matrix) ([]float64, error) {
	logDensity := make([]float64, z.Rows)
	var rows []int
	for row := range z.Rows {
		if present(z.Row(row)) >= 2 {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return logDensity, nil
	}
	r := newRequest("log_density")
	r.model(m)
	r.numbers(z.Select(rows, nil).Data...)
	return logDensity, f.sessions.call(r, func(reply reply) {
		for i, value := range reply.numbers() {
			logDensity[rows[i]] = value
		}
	})
}

func present(row []float64) (sites int) {
	for _, score := range row {
		if !math.IsNaN(score) {
			sites++
		}
	}
	return sites
}

// Simulate seeds R's generator anew for each block of draws.
func (f *family) Simulate(m framework.Model) (framework.Sampler, error) {
	return func(rng *rand.Rand, z framework.Matrix) {
		r := newRequest("simulate")
		r.model(m)
		r.numbers(float64(z.Rows), float64(rng.Int32()))
		if err := f.sessions.call(r, func(reply reply) { copy(z.Data, reply.numbers()) }); err != nil {
			panic(driver.FailedDraws{Err: err})
		}
	}, nil
}
