// Package copula is a family as the host uses it: joined to a covariance,
// reflected if the model says so, and complete. Whatever ability a family does
// not declare, this package makes up for by differences, quadrature or simulation.
package copula

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/memory"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Family is a running copula family under one model's options.
type Family struct {
	driver.Info
	conn    driver.Conn
	options framework.Options
}

// Open asks a family to describe itself. With reflect it becomes the family of 1 − U.
func Open(ctx context.Context, conn driver.Conn, options framework.Options, reflect bool) (*Family, error) {
	if reflect {
		conn = reflected{conn}
	}
	info, err := conn.Describe(ctx, options)
	if err != nil {
		return nil, err
	}
	return &Family{Info: info, conn: conn, options: options}, nil
}

// A Model is a family with a covariance, at some values of their parameters.
type Model struct {
	Family *Family
	Kernel framework.Kernel
	// Values holds the kernel's parameters, and then the family's.
	Values []float64
	// Local is true if each block of sites depends on its neighbours alone. What a family's sites share, they then share only within reach of those.
	Local bool
}

// Parameters lists what Values holds.
func (m Model) Parameters() []framework.Parameter {
	return slices.Concat(m.Kernel.Parameters(), m.Family.Parameters)
}

// split returns the kernel's values and the family's.
func (m Model) split() (framework.Values, []float64) {
	var v framework.Values
	for _, p := range m.Kernel.Parameters() {
		v.Names = append(v.Names, p.Name)
	}
	v.Numbers = m.Values[:len(v.Names)]
	return v, m.Values[len(v.Names):]
}

// Between returns the correlations of instruments at a, by row, with others at b.
func (m Model) Between(a, b []framework.Site) framework.Matrix {
	values, _ := m.split()
	return m.Kernel.Between(values, a, b)
}

// Omega returns the sites' correlation matrix.
func (m Model) Omega(sites []framework.Site) framework.Matrix {
	omega := m.Between(sites, sites)
	for i := range sites {
		omega.Set(i, i, 1)
	}
	return omega
}

// CheckedOmega is Omega, or the reason why the covariance gave none.
func (m Model) CheckedOmega(sites []framework.Site) (framework.Matrix, error) {
	omega := m.Omega(sites)
	return omega, m.check(omega)
}

// check refuses correlations that are not numbers, before the family is blamed for them.
func (m Model) check(correlations ...framework.Matrix) error {
	for _, c := range correlations {
		if flaw := driver.CheckFinite("correlations", c.Data); flaw != nil {
			return cmp.Or(coarse.Failure(m.Kernel), fmt.Errorf("the covariance gave %w", flaw))
		}
	}
	return nil
}

// load hands sites and scores to the family. Call release when done.
func (m Model) load(ctx context.Context, sites []framework.Site, z Scores, omega framework.Matrix) (at driver.Point, release func(), err error) {
	if err := m.check(omega); err != nil {
		return at, nil, err
	}
	_, at.Parameters = m.split()
	at.Omega = omega
	at.Data, release, err = m.Family.load(ctx, sites, z)
	return at, release, err
}

func (f *Family) load(ctx context.Context, sites []framework.Site, z Scores) (driver.Handle, func(), error) {
	if err := f.takes(z); err != nil {
		return 0, nil, err
	}
	z.Cols = len(sites)
	h, err := f.conn.Load(ctx, driver.Data{Sites: sites, Options: f.options, Scores: z.Matrix, Sides: z.Sides})
	// A family that cannot release its data has ended, and holds none.
	return h, func() { _ = f.conn.Release(ctx, h) }, err
}

// LogDensity returns the log copula density of each row of scores at the sites, taken all together.
func (m Model) LogDensity(ctx context.Context, sites []framework.Site, z Scores) ([]float64, error) {
	at, release, err := m.load(ctx, sites, z, m.Omega(sites))
	if err != nil {
		return nil, err
	}
	defer release()
	g, err := m.Family.conn.Evaluate(ctx, at, driver.Density)
	return g.LogDensity, err
}

// Simulate emits draws of normal scores at the sites, in blocks of rows that are valid until emit returns.
func (m Model) Simulate(ctx context.Context, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error {
	c := m.newChain(sites)
	if len(c.blocks) > 1 {
		if m.Family.SimulateGiven || len(sites) > mostWithoutBlocks {
			return c.simulate(ctx, d, emit)
		}
		what := fmt.Sprintf("a draw of %s at %d sites at once", m.Family.Name, len(sites))
		if err := memory.Check(BytesPerPair*float64(len(sites)*len(sites)), what, "give fewer sites"); err != nil {
			return err
		}
	}
	return m.simulateWhole(ctx, sites, d, emit)
}

func (m Model) simulateWhole(ctx context.Context, sites []framework.Site, d driver.Draws, emit func(framework.Matrix) error) error {
	at, release, err := m.load(ctx, sites, Scores{}, m.Omega(sites))
	if err != nil {
		return err
	}
	defer release()
	return m.Family.conn.Simulate(ctx, at, d, emit)
}

// Sample is Simulate into one matrix.
func (m Model) Sample(ctx context.Context, sites []framework.Site, d driver.Draws) (framework.Matrix, error) {
	z := framework.Matrix{Rows: d.Count, Cols: len(sites), Data: make([]float64, 0, d.Count*len(sites))}
	err := m.Simulate(ctx, sites, d, func(block framework.Matrix) error {
		z.Data = append(z.Data, block.Data...)
		return nil
	})
	return z, err
}
