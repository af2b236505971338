package host

import (
	"context"
	"math"
	"runtime"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// Attend makes ctx the context of a margin's or a covariance's calls from now on. A nil Process ignores it.
func (p *Process) Attend(ctx context.Context) {
	if p != nil {
		p.task.Store(&ctx)
	}
}

// Failure returns the first error of a margin's or a covariance's method that could not
// return one, or else that of their context. A nil Process has none. See coarse.Failure.
func (p *Process) Failure() error {
	if p == nil {
		return nil
	}
	if broken := p.broken.Load(); broken != nil {
		return *broken
	}
	return p.context().Err()
}

func (p *Process) context() context.Context { return *p.task.Load() }

// breakDown keeps an error for Failure, and reports whether there was one. An interruption does not last.
func (p *Process) breakDown(err error) bool {
	if err != nil && p.context().Err() == nil {
		p.broken.CompareAndSwap(nil, &err)
	}
	return err != nil
}

// A kept is a kernel or a fit that the plugin holds for as long as the host refers to this value.
type kept struct {
	process *Process
	id      uint64
}

func keep(p *Process, id uint64, release rpc[*protocol.Handle, *protocol.Released]) *kept {
	k := &kept{p, id}
	runtime.AddCleanup(k, func(id uint64) {
		go release(context.Background(), &protocol.Handle{Id: id}) //nolint:errcheck // a plugin that has ended holds nothing
	}, id)
	return k
}

// Failure implements what coarse.Failure asks.
func (k *kept) Failure() error { return k.process.Failure() }

// ask is call, about something that is kept. A plugin that has broken down is not asked again.
func ask[Request, Reply any](k *kept, method string, s shape, send rpc[Request, Reply], request Request) (reply Reply, err error) {
	defer runtime.KeepAlive(k)
	if err := k.Failure(); err != nil {
		return reply, err
	}
	return call(k.process.context(), k.process, method, s, send, request)
}

// answered reports whether a call gave a reply without a flaw. If not, the plugin has broken down.
func (k *kept) answered(method string, err, flaw error) bool {
	if err == nil {
		err = k.process.reject(method, flaw)
	}
	return !k.process.breakDown(err)
}

// undefined is what a part gives once it has broken down.
func undefined(rows, cols int) framework.Matrix {
	return framework.Matrix{Rows: rows, Cols: cols, Data: slices.Repeat([]float64{math.NaN()}, rows*cols)}
}

// blockRows is how many rows of some width go into one call. A message of some megabytes costs next to nothing more than its numbers.
func blockRows(cols int) int { return max(1, 1<<20/max(1, cols)) }
