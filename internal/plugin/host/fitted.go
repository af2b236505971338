package host

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/monotone"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// A fitted is a plugin's fitted margin. It is always Lagged and Transformed, if only by no lags and the identity.
type fitted struct {
	*kept
	margin margin
	size   shape
	// origin describes the fit that the plugin keeps, and moved is where Move has taken it since, if anywhere.
	origin *description
	moved  []float64
	// described is nil until it is needed: most moved fits are only evaluated.
	described atomic.Pointer[description]
	recent    recentLaws
}

var _ coarse.Margin = (*fitted)(nil)

// A description is the reply to Inspect.
type description struct {
	summary framework.MarginSummary
	lags    []float64
	back    *monotone.Table // nil for the identity
	abilities
	x, lower, upper []float64
}

func (f *fitted) point() *protocol.FitPoint {
	return &protocol.FitPoint{Fit: f.id, Coordinates: protocol.EncodeFloats(f.moved)}
}

func (f *fitted) inspect() (*description, error) {
	reply, err := ask(f.kept, "Inspect", f.size, f.margin.rpc.Inspect, f.point())
	if err != nil {
		return nil, err
	}
	var d protocol.Decoder
	c := reply.GetCoordinates()
	found := &description{
		summary: protocol.DecodeSummary(reply), lags: d.Floats(reply.GetLags()), abilities: abilitiesOf(reply),
		x: d.Floats(c.GetAt()), lower: d.Floats(c.GetLower()), upper: d.Floats(c.GetUpper()),
	}
	if reply.GetBack() != nil {
		found.back = d.Table(reply.GetBack())
	}
	flaw := cmp.Or(d.Err, driver.CheckSummary(found.summary), driver.CheckFinite("lags", found.lags))
	if f.moved == nil {
		flaw = cmp.Or(flaw, driver.CheckCoordinates(found.x, found.lower, found.upper))
	}
	return found, f.process.reject("Inspect", flaw)
}

// description falls back on the origin's if the plugin has broken down.
func (f *fitted) description() *description {
	if known := f.described.Load(); known != nil {
		return known
	}
	found, err := f.inspect()
	if f.process.breakDown(err) {
		return f.origin
	}
	f.described.Store(found)
	return found
}

func (f *fitted) Summary() framework.MarginSummary {
	s := f.description().summary
	s.Parameters, s.Covariates, s.Warnings = maps.Clone(s.Parameters), slices.Clone(s.Covariates), slices.Clone(s.Warnings)
	return s
}

func (f *fitted) Lags() []float64 { return slices.Clone(f.description().lags) }

func (f *fitted) Forward(y float64) float64 {
	if back := f.description().back; back != nil {
		return back.Score(y)
	}
	return y
}

func (f *fitted) Back(x float64) float64 {
	if back := f.description().back; back != nil {
		return back.Value(x)
	}
	return x
}

// MarshalJSON returns the state that a restorer reads.
func (f *fitted) MarshalJSON() ([]byte, error) {
	reply, err := ask(f.kept, "Save", f.size, f.margin.rpc.Save, f.point())
	return []byte(reply.GetJson()), err
}

// Scores are the plugin's own, and owe nothing to a table.
func (f *fitted) Scores(p *framework.Panel) framework.Matrix {
	reply, err := ask(f.kept, "Score", shapeOf(p), f.margin.rpc.Score, &protocol.ScoreRequest{At: f.point(), Panel: protocol.EncodePanel(p)})
	var d protocol.Decoder
	z := d.Matrix(reply.GetScores())
	if !f.answered("Score", err, cmp.Or(d.Err, driver.CheckScores(z, p, len(f.origin.lags)))) {
		return undefined(p.Values.Rows, p.Values.Cols)
	}
	z.Rows, z.Cols = p.Values.Rows, p.Values.Cols // an empty matrix has no size on the wire
	return z
}

// Quantiles are the plugin's own too.
func (f *fitted) Quantiles(sites []framework.Site, times []int, z framework.Matrix) {
	request := &protocol.QuantilesRequest{At: f.point(), Sites: protocol.EncodeSites(sites)}
	rest := z.Data
	for some := range slices.Chunk(times, blockRows(len(sites))) {
		block := framework.Matrix{Rows: len(some), Cols: len(sites), Data: rest[:len(some)*len(sites)]}
		request.Times, request.Scores = protocol.EncodeTimes(some), protocol.EncodeMatrix(block)
		reply, err := ask(f.kept, "Quantiles", shape{rows: block.Rows, sites: block.Cols}, f.margin.rpc.Quantiles, request)
		var d protocol.Decoder
		values := d.Matrix(reply)
		flaw := cmp.Or(d.Err, driver.CheckMatrix("quantiles", values, block.Rows, block.Cols))
		if errors.Is(flaw, driver.ErrNaN) {
			flaw = fmt.Errorf("%s; a law's Value must be finite", flaw.Error()) // unlike a family's NaN, no other point can mend it
		}
		if !f.answered("Quantiles", err, flaw) {
			values = undefined(block.Rows, block.Cols)
		}
		rest = rest[copy(rest, values.Data):]
	}
}
