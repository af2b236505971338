package host

import (
	"context"
	"errors"
	"fmt"
	"io"

	"google.golang.org/grpc"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// Describe implements driver.Conn. A family's objection to its options is a fault.Input.
func (p *Process) Describe(ctx context.Context, options framework.Options) (driver.Info, error) {
	reply, err := call(ctx, p, "Describe", shape{}, p.rpc.Describe, &protocol.DescribeRequest{Options: options})
	if err != nil {
		return driver.Info{}, p.unlessOtherKind(ctx, Copula, err)
	}
	info := protocol.DecodeInfo(reply)
	return info, p.reject("Describe", driver.CheckDescription(info.Description))
}

// Load implements driver.Conn.
func (p *Process) Load(ctx context.Context, data driver.Data) (driver.Handle, error) {
	s := shape{rows: data.Scores.Rows, sites: len(data.Sites), censored: data.Sides.Rows > 0}
	reply, err := call(ctx, p, "Load", s, p.rpc.Load, protocol.EncodeData(data))
	if err != nil {
		return 0, err
	}
	handle := driver.Handle(reply.GetId())
	if _, taken := p.shapes.LoadOrStore(handle, s); taken {
		return 0, p.reject("Load", fmt.Errorf("the handle %d, which is in use", handle))
	}
	return handle, nil
}

// Release implements driver.Conn.
func (p *Process) Release(ctx context.Context, h driver.Handle) error {
	p.shapes.Delete(h)
	_, err := call(ctx, p, "Release", shape{}, p.rpc.Release, &protocol.Handle{Id: uint64(h)})
	return err
}

// Evaluate implements driver.Conn.
func (p *Process) Evaluate(ctx context.Context, at driver.Point, want driver.Want) (framework.Gradient, error) {
	s := p.shape(at)
	request := &protocol.EvaluateRequest{At: protocol.EncodePoint(at), Want: protocol.Want(want)}
	reply, err := call(ctx, p, "Evaluate", s, p.rpc.Evaluate, request)
	if err != nil {
		return framework.Gradient{}, err
	}
	var d protocol.Decoder
	g := d.Gradient(reply)
	if d.Err == nil {
		d.Err = driver.CheckGradient(g, want, s.rows, s.sites, len(at.Parameters))
	}
	return g, p.reject("Evaluate", d.Err)
}

// Tail implements driver.Conn.
func (p *Process) Tail(ctx context.Context, at driver.Point, side framework.Side, weights framework.Matrix) ([]float64, error) {
	request := &protocol.TailRequest{At: protocol.EncodePoint(at), Upper: side == framework.Upper, Weights: protocol.EncodeMatrix(weights)}
	reply, err := call(ctx, p, "Tail", shape{rows: weights.Rows, sites: weights.Cols}, p.rpc.Tail, request)
	if err != nil {
		return nil, err
	}
	var d protocol.Decoder
	values := d.Floats(reply.GetValues())
	if d.Err == nil {
		d.Err = driver.CheckVector("tail values", values, weights.Rows)
	}
	return values, p.reject("Tail", d.Err)
}

// Simulate implements driver.Conn.
func (p *Process) Simulate(ctx context.Context, at driver.Point, d driver.Draws, emit func(framework.Matrix) error) error {
	sites := p.shape(at).sites
	request := &protocol.SimulateRequest{At: protocol.EncodePoint(at), Draws: protocol.EncodeDraws(d)}
	want := table{what: "draws", rows: d.Count, cols: sites, group: 1}
	return stream(ctx, p, "Simulate", shape{rows: d.Count, sites: sites}, p.rpc.Simulate, request, want, emit)
}

// SimulateGiven implements driver.Conn.
func (p *Process) SimulateGiven(ctx context.Context, at driver.Point, row int, t framework.Targets, d driver.Draws, emit func(framework.Matrix) error) error {
	request := &protocol.SimulateGivenRequest{
		At: protocol.EncodePoint(at), Targets: protocol.EncodeTargets(t), Draws: protocol.EncodeDraws(d),
		Row: uint32(max(0, row)), EachRow: row == driver.EachRow,
	}
	s := shape{rows: d.Count, sites: p.shape(at).sites + len(t.Sites)}
	want := table{what: "draws", rows: d.Count, cols: len(t.Sites), group: 1}
	return stream(ctx, p, "SimulateGiven", s, p.rpc.SimulateGiven, request, want, emit)
}

// Predict implements driver.Conn.
func (p *Process) Predict(ctx context.Context, at driver.Point, rows []int, t framework.Targets, levels []float64, emit func(framework.Matrix) error) error {
	s := p.shape(at)
	request := &protocol.PredictRequest{
		At: protocol.EncodePoint(at), Rows: listRows(rows, s.rows), Targets: protocol.EncodeTargets(t), Levels: protocol.EncodeFloats(levels),
	}
	n := len(request.Rows)
	emitEach := func(targets int, data []float64) error {
		for i, size := 0, n*len(levels); i < targets; i++ {
			if err := emit(framework.Matrix{Rows: n, Cols: len(levels), Data: data[i*size : (i+1)*size : (i+1)*size]}); err != nil {
				return err
			}
		}
		return nil
	}
	if n == 0 {
		return emitEach(len(t.Sites), nil)
	}
	s.rows = n + len(t.Sites)
	want := table{what: "quantiles", rows: n * len(t.Sites), cols: len(levels), group: n}
	return stream(ctx, p, "Predict", s, p.rpc.Predict, request, want, func(m framework.Matrix) error {
		return emitEach(m.Rows/n, m.Data)
	})
}

// listRows spells out the rows, for which nil means all.
func listRows(rows []int, all int) []uint32 {
	if rows != nil {
		all = len(rows)
	}
	list := make([]uint32, all)
	for i := range list {
		list[i] = uint32(i)
		if rows != nil {
			list[i] = uint32(rows[i])
		}
	}
	return list
}

func (p *Process) shape(at driver.Point) shape {
	loaded, _ := p.shapes.Load(at.Data)
	s, _ := loaded.(shape) // the plugin refuses an unknown handle
	if at.Scores.Rows > 0 {
		s.rows = at.Scores.Rows
	}
	return s
}

// reject blames the plugin for a flaw in a reply, if there is one.
func (p *Process) reject(method string, flaw error) error {
	if flaw == nil {
		return nil
	}
	return p.failure("answered %s with %w", method, flaw)
}

// An rpc is a method of the generated client.
type rpc[Request, Reply any] func(context.Context, Request, ...grpc.CallOption) (Reply, error)

func call[Request, Reply any](ctx context.Context, p *Process, method string, s shape, send rpc[Request, Reply], request Request) (reply Reply, err error) {
	err = p.await(ctx, method, s, func() (err error) {
		reply, err = send(ctx, request)
		return err
	})
	return reply, err
}

// stream emits the blocks of a table as they arrive. The time in emit is not the plugin's silence.
func stream[Request any](ctx context.Context, p *Process, method string, s shape,
	open rpc[Request, grpc.ServerStreamingClient[protocol.Matrix]], request Request, want table, emit func(framework.Matrix) error,
) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	replies, err := call(ctx, p, method, s, open, request)
	if err != nil {
		return err
	}
	for {
		var reply *protocol.Matrix
		err := p.await(ctx, method, s, func() (err error) {
			if reply, err = replies.Recv(); errors.Is(err, io.EOF) {
				return nil
			}
			return err
		})
		if err != nil {
			return err
		}
		if reply == nil {
			return p.reject(method, want.finish())
		}
		block, flaw := want.take(reply)
		if flaw != nil {
			return p.reject(method, flaw)
		}
		if err := emit(block); err != nil {
			return err
		}
	}
}
