package plugin

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// A guard turns a family's errors and panics into the protocol's status codes.
type guard struct {
	stderr  *os.File
	restore sync.Once
}

func (g *guard) unary(ctx context.Context, request any, info *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (reply any, err error) {
	err = g.run(info.FullMethod, func() (err error) {
		reply, err = handle(ctx, request)
		return err
	})
	return reply, err
}

func (g *guard) stream(service any, stream grpc.ServerStream, info *grpc.StreamServerInfo, handle grpc.StreamHandler) error {
	return g.run(info.FullMethod, func() error { return handle(service, stream) })
}

func (g *guard) run(method string, call func() error) (err error) {
	if !strings.HasPrefix(method, protocol.ServicePrefix) {
		return call()
	}
	// go-plugin reroutes both streams through gRPC, where a crash loses the last words.
	g.restore.Do(func() { os.Stdout, os.Stderr = g.stderr, g.stderr })
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case driver.FailedDraws:
			err = withStatus(cause.Err)
		default:
			fmt.Fprintf(g.stderr, "panic: %v\n%s", cause, familyStack())
			err = status.Errorf(codes.Internal, "panic: %v", cause)
		}
	}()
	return withStatus(call())
}

func withStatus(err error) error {
	switch {
	case errors.Is(err, framework.ErrDomain):
		return status.Error(codes.OutOfRange, err.Error())
	case errors.Is(err, errors.ErrUnsupported):
		return status.Error(codes.Unimplemented, err.Error())
	default:
		return err
	}
}

// familyStack lists the innermost calls of a panic. The host shows only the end
// of the output, which in a whole stack would be gRPC's frames.
func familyStack() string {
	callers := make([]uintptr, 12)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	var text strings.Builder
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if strings.Contains(frame.Function, "tailfield/internal/plugin/driver.") || strings.Contains(frame.Function, "tailfield/framework/plugin.") {
			break
		}
		if !strings.HasPrefix(frame.Function, "runtime.") {
			fmt.Fprintf(&text, "  %s (%s:%d)\n", frame.Function, frame.File, frame.Line)
		}
	}
	return text.String()
}
