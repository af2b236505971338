package plugin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// covarianceServer answers the calls of the service Covariance.
type covarianceServer struct {
	protocol.UnimplementedCovarianceServer
	covariance framework.Covariance
	kernels    shelf[*kernel]
}

// A kernel keeps the chain rules of its latest matrices, as the host asks for each soon after its Ω.
type kernel struct {
	framework.Kernel
	names []string

	mu     sync.Mutex
	chains []chain
}

type chain struct {
	at    []float64
	apply func(byOmega framework.Matrix) []float64
}

func (s *covarianceServer) DescribeCovariance(context.Context, *protocol.Nothing) (*protocol.CovarianceDescription, error) {
	return &protocol.CovarianceDescription{}, nil
}

func (s *covarianceServer) Adapt(_ context.Context, request *protocol.Sites) (*protocol.Kernel, error) {
	var d protocol.Decoder
	stations := d.Sites(request)
	if d.Err != nil {
		return nil, d.Err
	}
	adapted, err := s.covariance.For(stations)
	if err != nil {
		return nil, objection(err)
	}
	k, reply := &kernel{Kernel: adapted}, &protocol.Kernel{Parameters: protocol.EncodeParameters(adapted.Parameters())}
	for _, p := range reply.Parameters {
		k.names = append(k.names, p.Name)
	}
	_, reply.Gradient = adapted.(framework.DifferentiableKernel)
	if reader, ok := adapted.(framework.CovariateKernel); ok {
		reply.Covariates = &protocol.Names{Names: reader.Covariates()}
	}
	reply.Id = s.kernels.put(k)
	return reply, nil
}

func (s *covarianceServer) Release(ctx context.Context, request *protocol.Handle) (*protocol.Released, error) {
	return s.kernels.release(ctx, request)
}

func (s *covarianceServer) point(at *protocol.KernelPoint) (*kernel, framework.Values, error) {
	var d protocol.Decoder
	values := framework.Values{Numbers: d.Floats(at.GetParameters())}
	k, err := s.kernels.get(at.GetKernel())
	if err := cmp.Or(err, d.Err); err != nil {
		return nil, values, err
	}
	if values.Names = k.names; len(values.Numbers) != len(k.names) {
		return nil, values, fmt.Errorf("got %d values for %d parameters", len(values.Numbers), len(k.names))
	}
	return k, values, nil
}

func (s *covarianceServer) Between(_ context.Context, request *protocol.BetweenRequest) (*protocol.Matrix, error) {
	var d protocol.Decoder
	a, b := d.Sites(request.GetA()), d.Sites(request.GetB())
	k, values, err := s.point(request.GetAt())
	if err := cmp.Or(err, d.Err); err != nil {
		return nil, err
	}
	return protocol.EncodeMatrix(k.Between(values, a, b)), nil
}

func (s *covarianceServer) Within(_ context.Context, at *protocol.KernelPoint) (*protocol.Matrix, error) {
	k, values, err := s.point(at)
	if err != nil {
		return nil, err
	}
	differentiable, ok := k.Kernel.(framework.DifferentiableKernel)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	omega, apply := differentiable.Within(values)
	k.keep(chain{values.Numbers, apply})
	return protocol.EncodeMatrix(omega), nil
}

func (s *covarianceServer) Chain(_ context.Context, request *protocol.ChainRequest) (*protocol.Derivatives, error) {
	var d protocol.Decoder
	byOmega := d.Matrix(request.GetByOmega())
	k, values, err := s.point(request.GetAt())
	if err := cmp.Or(err, d.Err); err != nil {
		return nil, err
	}
	differentiable, ok := k.Kernel.(framework.DifferentiableKernel)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	apply := k.take(values.Numbers)
	if apply == nil {
		_, apply = differentiable.Within(values)
	}
	return &protocol.Derivatives{ByParameters: protocol.EncodeFloats(apply(byOmega))}, nil
}

// keep holds as many as there can be calls at once.
func (k *kernel) keep(c chain) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.chains = append(k.chains, c)
	k.chains = slices.Delete(k.chains, 0, max(0, len(k.chains)-runtime.GOMAXPROCS(0)))
}

// take returns the chain rule at some values, or nil if it is not kept.
func (k *kernel) take(at []float64) func(framework.Matrix) []float64 {
	k.mu.Lock()
	defer k.mu.Unlock()
	for i, c := range k.chains {
		if slices.Equal(c.at, at) {
			k.chains = slices.Delete(k.chains, i, i+1)
			return c.apply
		}
	}
	return nil
}
