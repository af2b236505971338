package host

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// Covariance returns the covariance that the plugin serves. Its calls attend to ctx.
func (p *Process) Covariance(ctx context.Context) (framework.Covariance, error) {
	p.Attend(ctx)
	if err := p.describeCovariance(ctx); err != nil {
		return nil, p.unlessOtherKind(ctx, Covariance, err)
	}
	return covariance{p, protocol.NewCovarianceClient(p.conn)}, nil
}

type covariance struct {
	process *Process
	rpc     protocol.CovarianceClient
}

// For returns a kernel with just the abilities of the plugin's.
func (c covariance) For(stations []framework.Site) (framework.Kernel, error) {
	p := c.process
	reply, err := call(p.context(), p, "Adapt", shape{sites: len(stations)}, c.rpc.Adapt, protocol.EncodeSites(stations))
	if err != nil {
		return nil, err
	}
	k := &kernel{kept: keep(p, reply.GetId(), c.rpc.Release), rpc: c.rpc, stations: len(stations)}
	k.parameters = protocol.DecodeParameters(reply.GetParameters())
	if err := p.reject("Adapt", driver.CheckParameters(k.parameters)); err != nil {
		return nil, err
	}
	reads := covariates(reply.GetCovariates().GetNames())
	switch declared := reply.GetCovariates() != nil; {
	case declared && reply.GetGradient():
		return struct {
			differentiable
			covariates
		}{differentiable{k}, reads}, nil
	case declared:
		return struct {
			*kernel
			covariates
		}{k, reads}, nil
	case reply.GetGradient():
		return differentiable{k}, nil
	}
	return k, nil
}

type kernel struct {
	*kept
	rpc        protocol.CovarianceClient
	parameters []framework.Parameter
	stations   int
}

func (k *kernel) Parameters() []framework.Parameter { return slices.Clone(k.parameters) }

func (k *kernel) point(p framework.Values) *protocol.KernelPoint {
	numbers := make([]float64, len(k.parameters))
	for j, parameter := range k.parameters {
		numbers[j] = p.Get(parameter.Name)
	}
	return &protocol.KernelPoint{Kernel: k.id, Parameters: protocol.EncodeFloats(numbers)}
}

func (k *kernel) Between(p framework.Values, a, b []framework.Site) framework.Matrix {
	out := framework.Matrix{Rows: len(a), Cols: len(b), Data: make([]float64, 0, len(a)*len(b))}
	request := &protocol.BetweenRequest{At: k.point(p), B: protocol.EncodeSites(b)}
	for block := range slices.Chunk(a, blockRows(len(b))) {
		request.A = protocol.EncodeSites(block)
		reply, err := ask(k.kept, "Between", shape{rows: len(block), sites: len(b)}, k.rpc.Between, request)
		out.Data = append(out.Data, k.correlations("Between", reply, err, len(block), len(b)).Data...)
	}
	return out
}

// correlations checks the size of a reply. NaN in it concerns only that point, and is for the caller to find.
func (k *kernel) correlations(method string, reply *protocol.Matrix, err error, rows, cols int) framework.Matrix {
	var d protocol.Decoder
	m := d.Matrix(reply)
	if !k.answered(method, err, cmp.Or(d.Err, driver.CheckShape("correlations", m, rows, cols))) {
		return undefined(rows, cols)
	}
	return m
}

// differentiable is a kernel that is a framework.DifferentiableKernel.
type differentiable struct{ *kernel }

func (k differentiable) Within(p framework.Values) (framework.Matrix, func(framework.Matrix) []float64) {
	at, size := k.point(p), shape{sites: k.stations}
	reply, err := ask(k.kept, "Within", size, k.rpc.Within, at)
	return k.correlations("Within", reply, err, k.stations, k.stations), func(byOmega framework.Matrix) []float64 {
		reply, err := ask(k.kept, "Chain", size, k.rpc.Chain, &protocol.ChainRequest{At: at, ByOmega: protocol.EncodeMatrix(byOmega)})
		var d protocol.Decoder
		gradient := d.Floats(reply.GetByParameters())
		if d.Err == nil && len(gradient) != len(k.parameters) {
			d.Err = fmt.Errorf("%d derivatives for %d parameters", len(gradient), len(k.parameters))
		}
		if !k.answered("Chain", err, d.Err) {
			return undefined(1, len(k.parameters)).Data
		}
		return gradient
	}
}

// covariates make a kernel a framework.CovariateKernel.
type covariates []string

func (c covariates) Covariates() []string { return slices.Clone(c) }
