package host

import (
	"context"
	"encoding/json"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// Margin returns the margin that the plugin serves. Its calls attend to ctx.
func (p *Process) Margin(ctx context.Context) (framework.Margin, error) {
	p.Attend(ctx)
	description, err := p.describeMargin(ctx)
	if err != nil {
		return nil, p.unlessOtherKind(ctx, Margin, err)
	}
	m := margin{p, protocol.NewMarginClient(p.conn)}
	if description.GetRestore() {
		return restorer{m}, nil
	}
	return m, nil
}

type margin struct {
	process *Process
	rpc     protocol.MarginClient
}

func shapeOf(p *framework.Panel) shape { return shape{rows: p.Values.Rows, sites: p.Values.Cols} }

func (m margin) Fit(training *framework.Panel) (framework.FittedMargin, error) {
	handle, err := call(m.process.context(), m.process, "Fit", shapeOf(training), m.rpc.Fit, protocol.EncodePanel(training))
	if err != nil {
		return nil, err
	}
	return m.adopt(handle, shapeOf(training))
}

// restorer is a margin that is a framework.Restorer.
type restorer struct{ margin }

func (m restorer) Restore(state json.RawMessage, training *framework.Panel) (framework.FittedMargin, error) {
	request := &protocol.RestoreRequest{State: &protocol.State{Json: string(state)}, Training: protocol.EncodePanel(training)}
	handle, err := call(m.process.context(), m.process, "Restore", shapeOf(training), m.rpc.Restore, request)
	if err != nil {
		return nil, err
	}
	return m.adopt(handle, shapeOf(training))
}

// adopt returns the fit that the plugin has just made, to readings of some size.
func (m margin) adopt(handle *protocol.Handle, size shape) (framework.FittedMargin, error) {
	f := &fitted{kept: keep(m.process, handle.GetId(), m.rpc.Release), margin: m, size: size}
	var err error
	if f.origin, err = f.inspect(); err != nil {
		return nil, err
	}
	f.described.Store(f.origin)
	return f.withAbilities(), nil
}
