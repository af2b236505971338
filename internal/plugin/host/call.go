package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
)

// A shape is the size of a call's data.
type shape struct {
	rows, sites int
	censored    bool
}

// patience is the limit on a call's silence. The default allows for a factorisation
// and a product per row at ten million operations a second, which any language manages.
func (p *Process) patience(s shape) time.Duration {
	if p.timeout > 0 {
		return p.timeout
	}
	operations := float64(s.sites) * float64(s.sites) * float64(s.sites+s.rows)
	if s.censored { // each row takes factorisations of its own
		operations *= float64(1 + s.rows/10)
	}
	return 2*time.Minute + time.Duration(min(operations/1e7, 1e6))*time.Second
}

// await runs one exchange with the plugin, which it kills after too long a silence.
func (p *Process) await(ctx context.Context, method string, s shape, exchange func() error) error {
	limit := p.patience(s)
	stop := countDown(limit, func() {
		p.hung.CompareAndSwap(nil, new(fmt.Errorf(
			"hung: it was silent in %s for %v and was stopped; if it is only slow, raise plugins.timeout", method, limit)))
		p.child.kill()
	})
	err := exchange()
	stop()
	if err == nil {
		return nil
	}
	// The plugin is told the deadline, and may end the call just before the context notices.
	if deadline, ok := ctx.Deadline(); ok && !time.Now().Before(deadline) {
		<-ctx.Done()
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return p.explain(method, status.Convert(err))
}

// countDown calls expire after the limit, unless stopped. It counts in steps, so
// that the time for which the host itself was suspended counts as only one.
func countDown(limit time.Duration, expire func()) (stop func()) {
	const steps = 4
	var mu sync.Mutex
	var timer *time.Timer
	left := steps
	mu.Lock()
	defer mu.Unlock()
	timer = time.AfterFunc(limit/steps, func() {
		mu.Lock()
		defer mu.Unlock()
		if left--; left == 0 {
			expire()
		} else if left > 0 {
			timer.Reset(limit / steps)
		}
	})
	return func() {
		mu.Lock()
		defer mu.Unlock()
		left = 0
		timer.Stop()
	}
}

// mayObject lists the calls that are shown the user's options or data, and may find fault with them.
var mayObject = []string{"Describe", "Adapt", "Fit", "Restore", "WithoutLags", "Generalise"}

// explain turns a status into the error that a family in this process would have
// returned, or else into the story of the plugin's failure.
func (p *Process) explain(method string, s *status.Status) error {
	if hung := p.hung.Load(); hung != nil {
		return p.failure("%w", *hung)
	}
	switch code := s.Code(); {
	case code == codes.OutOfRange:
		return p.refusal(s.Message(), framework.ErrDomain)
	case code == codes.Unimplemented:
		return p.refusal(method, errors.ErrUnsupported)
	case code == codes.InvalidArgument && slices.Contains(mayObject, method):
		return fault.Input("plugin %s: %s", p.name, s.Message())
	case code == codes.Unavailable || code == codes.Canceled:
		return p.failure("crashed in %s (%s)", method, p.child.fate())
	}
	return p.failure("failed in %s: %s", method, s.Message())
}

// refusal wraps a sentinel without saying its text twice.
func (p *Process) refusal(message string, sentinel error) error {
	before, after, found := strings.Cut(message, sentinel.Error())
	if !found && message != "" {
		before += ": "
	}
	return fmt.Errorf("plugin %s: %s%w%s", p.name, before, sentinel, after)
}
