package copula

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/space"
	"github.com/tailfield/tailfield/internal/numeric/vicinity"
	"github.com/tailfield/tailfield/internal/plugin/driver"
)

// A Likelihood is a copula log-likelihood, as a function of the coordinates of its Space.
//
// It is Σ log c(B ∪ N) − log c(N) over blocks B of stations, each with neighbours N from the blocks before it.
// An exact one has a single block.
type Likelihood struct {
	Space    *space.Space
	Stations []framework.Site
	Scores   framework.Matrix
	// Censored is true if some scores are limits. Only an evaluation without a gradient is then unbiased.
	Censored bool

	model Model
	sides framework.Matrix
	terms []*term
}

// The stations of a block of a local likelihood, and their neighbours.
const blockSize, blockNeighbours = 96, 80

// Blocks returns those of the model's likelihood.
func (m Model) Blocks(stations []framework.Site) []vicinity.Block {
	if !m.Local {
		return []vicinity.Block{vicinity.Whole(len(stations))}
	}
	return vicinity.Sequence(stations, blockSize, blockNeighbours)
}

// NewLikelihood hands the stations' scores to a model's family. Its kernel must have been made for those stations, and it needs no values. Close it when done.
func NewLikelihood(ctx context.Context, m Model, stations []framework.Site, z Scores, c space.Choices) (*Likelihood, error) {
	s, err := space.New(m.Parameters(), stations, c)
	if err := cmp.Or(err, m.Family.takes(z)); err != nil {
		return nil, err
	}
	return Likelihood{Space: s, Stations: stations, model: m}.with(ctx, m.Blocks(stations), z)
}

// OnRows returns the likelihood of some of the rows. Close it when done.
func (l *Likelihood) OnRows(ctx context.Context, rows []int) (*Likelihood, error) {
	var blocks []vicinity.Block
	for _, t := range l.terms {
		blocks = append(blocks, t.Block)
	}
	return l.with(ctx, blocks, Scores{l.Scores, l.sides}.part(rows, nil))
}

// Thinned returns the part of a local likelihood that one block in so many gives, or nil if that leaves too few. It lasts as long as the whole, and needs no closing.
func (l *Likelihood) Thinned(by, fewest int) *Likelihood {
	part := *l
	part.terms = nil
	for b := 0; b < len(l.terms); b += by {
		part.terms = append(part.terms, l.terms[b])
	}
	if len(part.terms) < max(2, fewest) {
		return nil
	}
	return &part
}

// with returns a copy that holds some scores.
func (l Likelihood) with(ctx context.Context, blocks []vicinity.Block, z Scores) (*Likelihood, error) {
	l.Scores, l.sides, l.Censored, l.terms = z.Matrix, z.Sides, z.Censored(), make([]*term, len(blocks))
	err := work.Each(ctx, len(blocks), func(b int) (err error) {
		l.terms[b], err = l.newTerm(ctx, blocks[b], z)
		return err
	})
	if err != nil {
		l.Close()
		return nil, err
	}
	return &l, nil
}

// Close frees the data that the family holds.
func (l *Likelihood) Close() {
	for _, t := range l.terms {
		if t != nil {
			t.close()
		}
	}
}

// Model returns the model at the coordinates x.
func (l *Likelihood) Model(x []float64) Model {
	m := l.model
	m.Values = l.Space.Values(x)
	return m
}

// An Evaluation is the rows' log densities and, as far as wanted, the derivatives of their sum.
type Evaluation struct {
	Rows []float64
	// Errors are the rows' Monte Carlo standard errors, if they have any.
	Errors   []float64
	Gradient []float64
	ByScores framework.Matrix
	// Blocks holds each block's part of the sum.
	Blocks []float64
}

// Sum is the log-likelihood.
func (e Evaluation) Sum() float64 { return floats.Sum(e.Rows) }

// Refused reports whether an error concerns only the point that was asked for, so that others may be tried.
func Refused(err error) bool {
	return errors.Is(err, framework.ErrDomain) || errors.Is(err, driver.ErrNaN)
}

// Evaluate computes the likelihood at x. If z has rows, it stands in for the scores.
func (l *Likelihood) Evaluate(ctx context.Context, x []float64, z framework.Matrix, want driver.Want) (Evaluation, error) {
	if len(l.terms) == 1 {
		e, err := l.terms[0].evaluate(ctx, x, z, want)
		e.Blocks = []float64{e.Sum()}
		return e, err
	}
	parts := make([]Evaluation, len(l.terms))
	err := work.Each(ctx, len(parts), func(b int) (err error) {
		t := l.terms[b]
		parts[b], err = t.evaluate(ctx, x, t.Of(z), want)
		return err
	})
	if err != nil {
		return Evaluation{}, err
	}
	sum := Evaluation{Rows: make([]float64, l.Scores.Rows), Gradient: make([]float64, len(parts[0].Gradient))}
	if want == driver.ScoresGradient {
		sum.ByScores = framework.NewMatrix(l.Scores.Rows, l.Scores.Cols)
	}
	for b, part := range parts {
		floats.Add(sum.Rows, part.Rows)
		floats.Add(sum.Gradient, part.Gradient)
		sum.Errors, sum.Blocks = inQuadrature(sum.Errors, part.Errors), append(sum.Blocks, part.Sum())
		for row := range part.ByScores.Rows {
			for k, by := range part.ByScores.Row(row) {
				sum.ByScores.Row(row)[l.terms[b].Stations[k]] += by
			}
		}
	}
	return sum, nil
}

// inQuadrature joins independent errors into sum. Either list may be empty.
func inQuadrature(sum, more []float64) []float64 {
	if len(sum) == 0 {
		return more
	}
	for t, e := range more {
		sum[t] = math.Hypot(sum[t], e)
	}
	return sum
}
