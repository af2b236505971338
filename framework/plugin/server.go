package plugin

import (
	"context"
	"fmt"
	"time"

	"google.golang.org/grpc"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// server answers each call of the protocol with the family's method of that name.
type server struct {
	protocol.UnimplementedCopulaServer
	family driver.Conn
}

type matrixStream = grpc.ServerStreamingServer[protocol.Matrix]

func (s server) Describe(ctx context.Context, request *protocol.DescribeRequest) (*protocol.Description, error) {
	info, err := s.family.Describe(ctx, request.GetOptions())
	if err != nil {
		return nil, objection(err)
	}
	return protocol.EncodeInfo(info), nil
}

func (s server) Load(ctx context.Context, request *protocol.Data) (*protocol.Handle, error) {
	var d protocol.Decoder
	data := d.Data(request)
	if d.Err != nil {
		return nil, d.Err
	}
	handle, err := s.family.Load(ctx, data)
	return &protocol.Handle{Id: uint64(handle)}, err
}

func (s server) Release(ctx context.Context, request *protocol.Handle) (*protocol.Released, error) {
	return &protocol.Released{}, s.family.Release(ctx, driver.Handle(request.GetId()))
}

func (s server) Evaluate(ctx context.Context, request *protocol.EvaluateRequest) (*protocol.Evaluation, error) {
	var d protocol.Decoder
	at := d.Point(request.GetAt())
	if d.Err != nil {
		return nil, d.Err
	}
	g, err := s.family.Evaluate(ctx, at, driver.Want(request.GetWant()))
	return protocol.EncodeGradient(g), err
}

func (s server) Simulate(request *protocol.SimulateRequest, stream matrixStream) error {
	var d protocol.Decoder
	at := d.Point(request.GetAt())
	if d.Err != nil {
		return d.Err
	}
	return s.family.Simulate(stream.Context(), at, protocol.DecodeDraws(request.GetDraws()), sender(stream))
}

func (s server) SimulateGiven(request *protocol.SimulateGivenRequest, stream matrixStream) error {
	var d protocol.Decoder
	at, targets := d.Point(request.GetAt()), d.Targets(request.GetTargets())
	if d.Err != nil {
		return d.Err
	}
	row, draws := int(request.GetRow()), protocol.DecodeDraws(request.GetDraws())
	if request.GetEachRow() {
		row = driver.EachRow
	}
	return s.family.SimulateGiven(stream.Context(), at, row, targets, draws, sender(stream))
}

func (s server) Predict(request *protocol.PredictRequest, stream matrixStream) error {
	var d protocol.Decoder
	at, targets, levels := d.Point(request.GetAt()), d.Targets(request.GetTargets()), d.Floats(request.GetLevels())
	if d.Err != nil {
		return d.Err
	}
	rows := make([]int, len(request.GetRows()))
	for i, row := range request.GetRows() {
		rows[i] = int(row)
	}
	out := batch{send: sender(stream), sent: time.Now()}
	err := s.family.Predict(stream.Context(), at, rows, targets, levels, func(q framework.Matrix) error {
		if q.Rows != len(rows) || q.Cols != len(levels) || len(q.Data) != q.Rows*q.Cols {
			return fmt.Errorf("emitted %d × %d quantiles for %d rows and %d levels", q.Rows, q.Cols, len(rows), len(levels))
		}
		return out.add(q)
	})
	if err != nil {
		return err
	}
	return out.flush()
}

func (s server) Tail(ctx context.Context, request *protocol.TailRequest) (*protocol.TailValues, error) {
	var d protocol.Decoder
	at, weights := d.Point(request.GetAt()), d.Matrix(request.GetWeights())
	if d.Err != nil {
		return nil, d.Err
	}
	side := framework.Lower
	if request.GetUpper() {
		side = framework.Upper
	}
	values, err := s.family.Tail(ctx, at, side, weights)
	return &protocol.TailValues{Values: protocol.EncodeFloats(values)}, err
}

// sender returns a function that sends a matrix, and is done with its memory on return.
func sender(stream matrixStream) func(framework.Matrix) error {
	return func(m framework.Matrix) error { return stream.Send(protocol.EncodeMatrix(m)) }
}

const (
	// batchNumbers makes messages that dwarf the cost of one, yet stay in the CPU's cache.
	batchNumbers = 24 << 10
	// batchDelay keeps a slow family from seeming to hang while its answers wait here.
	batchDelay = 100 * time.Millisecond
)

// A batch stacks small matrices into larger messages.
type batch struct {
	send    func(framework.Matrix) error
	pending framework.Matrix
	sent    time.Time
}

func (b *batch) add(m framework.Matrix) error {
	if b.pending.Rows == 0 && len(m.Data) >= batchNumbers/2 {
		return b.send(m)
	}
	b.pending = framework.Matrix{Rows: b.pending.Rows + m.Rows, Cols: m.Cols, Data: append(b.pending.Data, m.Data...)}
	if len(b.pending.Data) < batchNumbers && time.Since(b.sent) < batchDelay {
		return nil
	}
	return b.flush()
}

func (b *batch) flush() error {
	if b.pending.Rows == 0 {
		return nil
	}
	err := b.send(b.pending)
	b.pending, b.sent = framework.Matrix{Data: b.pending.Data[:0]}, time.Now()
	return err
}
