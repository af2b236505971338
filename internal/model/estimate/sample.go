package estimate

import (
	"context"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/model/copula"
)

// On a large record the starts go most of their way on a sample of the dates, and finish on all. The
// sample has every station, and so the same maxima in space. It holds about sampledScores scores.
const sampledScores, fewestSampled, leastSaving = 40_000, 48, 4

// sampleOf returns rows that are spread over a record, or nil if it is too small to gain by that.
func sampleOf(z framework.Matrix) (rows []int) {
	count := max(fewestSampled, sampledScores/z.Cols)
	for k := 0; k < count && leastSaving*count <= z.Rows; k++ {
		// The offset varies, so that the sample cannot keep to one month or one day of the week.
		_, offset := math.Modf(float64(k) * math.Phi)
		rows = append(rows, int((float64(k)+offset)*float64(z.Rows)/float64(count)))
	}
	return slices.Compact(rows)
}

// IsLarge reports whether some scores are so many that the starts climb on a sample of the dates first.
func IsLarge(z framework.Matrix) bool { return sampleOf(z) != nil }

// sample returns a part of the likelihood, and how many times larger the whole is. It is nil if none is worth taking.
//
// Some of the blocks could miss a maximum that the whole network has, so they serve only a family with one start, to shorten its way.
func (o *objective) sample(ctx context.Context) (l *copula.Likelihood, release func(), times float64, err error) {
	if rows := sampleOf(o.Scores); rows != nil {
		l, err = o.OnRows(ctx, rows)
		return l, l.Close, float64(o.Scores.Rows) / float64(len(rows)), err
	}
	const thinning, fewestBlocks = 10, 8
	if len(o.Model(o.Space.Start(nil)).Family.Starts) == 0 {
		l = o.Thinned(thinning, fewestBlocks)
	}
	return l, func() {}, thinning, nil
}

// raceFromSample runs on the sample and then on the whole. It returns nil if there is no sample, or it was of no use.
func (o *objective) raceFromSample(ctx context.Context) (*race, error) {
	l, release, times, err := o.sample(ctx)
	if l == nil {
		return nil, err
	}
	defer release()
	const rough = 0.05 // the sample's maxima lie farther than this from the record's
	r, err := (&objective{Likelihood: l}).raceFromStarts(ctx, rough)
	if copula.Refused(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	// Where most starts end apart, a few extreme dates make the maxima, and the sample may lack those of the best.
	if maxima := len(r.maxima()); maxima > 2 && 2*maxima > len(r.runners) {
		if !o.Model(r.runners[0].X).Local { // a local likelihood cannot afford the race on all dates
			return nil, nil
		}
		o.Space.Notes = append(o.Space.Notes, "most of its starts ended apart on a sample of the dates, and were followed from there, so a better fit may exist; try a start of your own")
	}
	r.problem, r.patience = o.problem(), finishingPatience
	err = work.Each(ctx, len(r.runners), func(i int) error {
		s := r.runners[i]
		if s.joined != nil {
			s.Cost = math.Inf(1) // it does not compare with the others' any more
			return nil
		}
		next, err := r.problem.Begin(ctx, s.X)
		next.Curvature, next.Evaluations = s.Curvature, next.Evaluations+s.Evaluations
		next.Curvature.ScaleSym(times, s.Curvature)
		s.Search = next
		return err
	})
	if err != nil || slices.ContainsFunc(r.runners, func(s *runner) bool { return s.joined == nil && math.IsInf(s.Cost, 1) }) {
		return nil, err
	}
	return r, r.run(ctx, tolerance)
}
