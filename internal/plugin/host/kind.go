package host

import (
	"context"
	"errors"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// A Kind is what a plugin serves.
type Kind string

// The kinds of plugin.
const (
	Copula     Kind = "copula"
	Margin     Kind = "margin"
	Covariance Kind = "covariance"
)

// Kind asks what the plugin serves. One that is no margin and no covariance is taken for a copula.
func (p *Process) Kind(ctx context.Context) (Kind, error) {
	if _, err := p.describeMargin(ctx); !errors.Is(err, errors.ErrUnsupported) {
		return Margin, err
	}
	if err := p.describeCovariance(ctx); !errors.Is(err, errors.ErrUnsupported) {
		return Covariance, err
	}
	return Copula, nil
}

func (p *Process) describeMargin(ctx context.Context) (*protocol.MarginDescription, error) {
	return call(ctx, p, "DescribeMargin", shape{}, protocol.NewMarginClient(p.conn).DescribeMargin, &protocol.Nothing{})
}

func (p *Process) describeCovariance(ctx context.Context) error {
	_, err := call(ctx, p, "DescribeCovariance", shape{}, protocol.NewCovarianceClient(p.conn).DescribeCovariance, &protocol.Nothing{})
	return err
}

// unlessOtherKind returns the error of a plugin's first call, or says that the config names it in the wrong place.
func (p *Process) unlessOtherKind(ctx context.Context, wanted Kind, err error) error {
	if !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	kind, err := p.Kind(ctx)
	switch {
	case err != nil:
		return err
	case kind == wanted:
		return p.failure("does not serve a %s; is it a Tailfield plugin?", wanted)
	case kind == Copula:
		return fault.Input("plugin %s does not serve a %s; if it is a copula family, name it under models", p.name, wanted)
	}
	return fault.Input("plugin %s serves a %s, not a %s; name it as %[2]s.plugin", p.name, kind, wanted)
}
