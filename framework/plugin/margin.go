package plugin

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/internal/plugin/coarse"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// marginServer answers the calls of the service Margin.
type marginServer struct {
	protocol.UnimplementedMarginServer
	margin framework.Margin
	fits   shelf[fit]
}

// A fit keeps its readings, which say where its transform must be tabulated.
type fit struct {
	framework.FittedMargin
	training *framework.Panel
}

func (s *marginServer) DescribeMargin(context.Context, *protocol.Nothing) (*protocol.MarginDescription, error) {
	_, restores := s.margin.(framework.Restorer)
	return &protocol.MarginDescription{Restore: restores}, nil
}

// keep makes a new fit to some readings, and returns its handle.
func (s *marginServer) keep(training *framework.Panel, fitTo func(*framework.Panel) (framework.FittedMargin, error)) (*protocol.Handle, error) {
	fitted, err := fitTo(training)
	if err != nil {
		return nil, objection(err)
	}
	if err := driver.CheckCarried(fitted); err != nil {
		return nil, objection(err)
	}
	return &protocol.Handle{Id: s.fits.put(fit{fitted, training})}, nil
}

// point returns a fit, moved if the host asks for that.
func (s *marginServer) point(at *protocol.FitPoint) (fit, error) {
	var d protocol.Decoder
	x := d.Floats(at.GetCoordinates())
	f, err := s.fits.get(at.GetFit())
	if err := cmp.Or(err, d.Err); err != nil || len(x) == 0 {
		return f, err
	}
	parametric, ok := f.FittedMargin.(framework.Parametric)
	if !ok {
		return f, errors.ErrUnsupported
	}
	f.FittedMargin = parametric.Move(x)
	return f, nil
}

// ability returns a fit as one of its optional interfaces.
func ability[T any](s *marginServer, at *protocol.FitPoint) (able T, training *framework.Panel, err error) {
	f, err := s.point(at)
	if err != nil {
		return able, nil, err
	}
	able, ok := f.FittedMargin.(T)
	if !ok {
		return able, nil, errors.ErrUnsupported
	}
	return able, f.training, nil
}

func (s *marginServer) Fit(_ context.Context, request *protocol.Panel) (*protocol.Handle, error) {
	var d protocol.Decoder
	training := d.Panel(request)
	if d.Err != nil {
		return nil, d.Err
	}
	return s.keep(training, s.margin.Fit)
}

func (s *marginServer) Release(ctx context.Context, request *protocol.Handle) (*protocol.Released, error) {
	return s.fits.release(ctx, request)
}

func (s *marginServer) Inspect(_ context.Context, at *protocol.FitPoint) (*protocol.FitDescription, error) {
	f, err := s.point(at)
	if err != nil {
		return nil, err
	}
	reply := protocol.EncodeSummary(f.Summary())
	if m, ok := f.FittedMargin.(framework.Lagged); ok {
		reply.Lags = protocol.EncodeFloats(m.Lags())
	}
	if m, ok := f.FittedMargin.(framework.Parametric); ok {
		x, lower, upper := m.Coordinates()
		reply.Coordinates = &protocol.Coordinates{At: protocol.EncodeFloats(x), Lower: protocol.EncodeFloats(lower), Upper: protocol.EncodeFloats(upper)}
	}
	_, reply.WithoutLags = f.FittedMargin.(framework.Unlaggable)
	_, reply.Generalise = f.FittedMargin.(framework.Generalisable)
	_, reply.Ranked = f.FittedMargin.(framework.Ranked)
	_, reply.Uniform = f.FittedMargin.(framework.Uniform)
	if m, ok := f.FittedMargin.(framework.Transformed); ok {
		reply.Back, err = tabulateBack(m, f.training)
	}
	return reply, err
}

func (s *marginServer) Score(_ context.Context, request *protocol.ScoreRequest) (*protocol.Scored, error) {
	var d protocol.Decoder
	panel := d.Panel(request.GetPanel())
	f, err := s.point(request.GetAt())
	if err := cmp.Or(err, d.Err); err != nil {
		return nil, err
	}
	if !request.GetWithLikelihood() {
		return &protocol.Scored{Scores: protocol.EncodeMatrix(margin.Scores(f.FittedMargin, panel))}, nil
	}
	parametric, ok := f.FittedMargin.(framework.Parametric)
	if !ok {
		return nil, errors.New("the margin that Move returned is no framework.Parametric")
	}
	scores, rows := parametric.Evaluate(panel)
	return &protocol.Scored{Scores: protocol.EncodeMatrix(scores), LogLikelihood: protocol.EncodeFloats(rows)}, nil
}

func (s *marginServer) Quantiles(_ context.Context, request *protocol.QuantilesRequest) (*protocol.Matrix, error) {
	var d protocol.Decoder
	sites, times, z := d.Sites(request.GetSites()), protocol.DecodeTimes(request.GetTimes()), d.Matrix(request.GetScores())
	f, err := s.point(request.GetAt())
	if err := cmp.Or(err, d.Err, driver.CheckShape("scores", z, len(times), len(sites))); err != nil {
		return nil, err
	}
	coarse.Quantiles(f.FittedMargin, sites, times, z)
	return protocol.EncodeMatrix(z), nil
}

func (s *marginServer) Tabulate(_ context.Context, request *protocol.TabulateRequest) (*protocol.Tables, error) {
	var d protocol.Decoder
	sites := d.Sites(request.GetSites())
	f, err := s.point(request.GetAt())
	if err := cmp.Or(err, d.Err); err != nil {
		return nil, err
	}
	return tabulateLaws(f, sites, protocol.DecodeTimes(request.GetTimes()))
}

func (s *marginServer) Save(_ context.Context, at *protocol.FitPoint) (*protocol.State, error) {
	f, err := s.point(at)
	if err != nil {
		return nil, err
	}
	state, err := json.Marshal(f.FittedMargin)
	if err != nil {
		return nil, fmt.Errorf("a framework.Restorer's fit must marshal to JSON: %w", err)
	}
	return &protocol.State{Json: string(state)}, nil
}

func (s *marginServer) Restore(_ context.Context, request *protocol.RestoreRequest) (*protocol.Handle, error) {
	var d protocol.Decoder
	training := d.Panel(request.GetTraining())
	if d.Err != nil {
		return nil, d.Err
	}
	restorer, ok := s.margin.(framework.Restorer)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	return s.keep(training, func(p *framework.Panel) (framework.FittedMargin, error) {
		return restorer.Restore(json.RawMessage(request.GetState().GetJson()), p)
	})
}

func (s *marginServer) WithoutLags(_ context.Context, at *protocol.FitPoint) (*protocol.Handle, error) {
	m, training, err := ability[framework.Unlaggable](s, at)
	if err != nil {
		return nil, err
	}
	return s.keep(training, func(*framework.Panel) (framework.FittedMargin, error) { return m.WithoutLags() })
}

func (s *marginServer) Generalise(_ context.Context, request *protocol.GeneraliseRequest) (*protocol.Handle, error) {
	var d protocol.Decoder
	omega := d.Matrix(request.GetOmega())
	m, training, err := ability[framework.Generalisable](s, request.GetAt())
	if err := cmp.Or(err, d.Err); err != nil {
		return nil, err
	}
	return s.keep(training, func(*framework.Panel) (framework.FittedMargin, error) { return m.Generalise(omega) })
}
