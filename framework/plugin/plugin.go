// Package plugin makes a copula family, a margin or a covariance into a program that Tailfield can run.
//
//	func main() { plugin.Serve(family) }
//
// A config then names the program: models: [{name: mine, plugin: ./my-copula}].
// Package latent builds a family from a few lines, and package plugintest tests one.
package plugin

import (
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// Serve answers the host's calls until the host is done or gone, and then ends
// the process. Run by hand, the program says what it is and exits with 2.
//
// The family may print freely. The host keeps the end of what it prints, and
// shows it if the model fails.
func Serve(family framework.Copula) {
	what := func() string {
		if d, err := family.Describe(nil); err == nil {
			return fmt.Sprintf("the copula family %q", d.Name)
		}
		return "a copula family"
	}
	serve(&protocol.Copula_ServiceDesc, server{family: driver.Local(family)}, what, "models:\n      - {name: mine, plugin: %s}")
}

// ServeMargin is Serve for a margin, which a config names as margin: {plugin: ./my-margin}.
// The host sees the optional abilities of the margin and of its fits, but refuses a fit that is Local or Persistent.
func ServeMargin(margin framework.Margin) {
	serve(&protocol.Margin_ServiceDesc, &marginServer{margin: margin}, func() string { return "a margin" }, "margin: {plugin: %s}")
}

// ServeCovariance is Serve for a covariance, which a config names as covariance: {plugin: ./my-covariance}.
// The host sees the optional abilities of its kernels.
func ServeCovariance(covariance framework.Covariance) {
	serve(&protocol.Covariance_ServiceDesc, &covarianceServer{covariance: covariance}, func() string { return "a covariance" }, "covariance: {plugin: %s}")
}

const introduction = `This is a Tailfield plugin for %s. Tailfield starts it when a config names it:

    %s

To test it: tailfield plugin check %s
`

// serve is given, for whoever runs the program by hand, what it serves and the format of its entry in a config.
func serve(service *grpc.ServiceDesc, server any, what func() string, entry string) {
	if os.Getenv(protocol.Handshake.MagicCookieKey) != protocol.Handshake.MagicCookieValue {
		fmt.Fprintf(os.Stderr, introduction, what(), fmt.Sprintf(entry, os.Args[0]), os.Args[0])
		os.Exit(2)
	}
	signal.Ignore(syscall.SIGPIPE) // printing to a dead host must not cut the clearing up short
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // the host holds the other end for as long as it lives
		exit()
	}()

	// A family's live heap is tiny, so the collector would run every few calls.
	// It paces itself by this block too, which is never touched and takes no memory.
	ballast := make([]byte, 8<<20)
	guard := &guard{stderr: os.Stderr}
	goplugin.Serve(&goplugin.ServeConfig{
		HandshakeConfig: protocol.Handshake,
		Plugins:         protocol.Plugins(service, server),
		Logger:          hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: os.Stderr, DisableTime: true}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(append(options, protocol.ServerOptions()...),
				grpc.UnaryInterceptor(guard.unary), grpc.StreamInterceptor(guard.stream),
				// Standing workers keep their grown stacks. go-plugin's own streams hold two.
				grpc.NumStreamWorkers(uint32(runtime.GOMAXPROCS(0)+3)),
			)...)
		},
	})
	runtime.KeepAlive(ballast)
	exit()
}

// exit removes the socket's folder, which is still there if the host died before it connected.
func exit() {
	if dir := os.Getenv(goplugin.EnvUnixSocketDir); strings.HasPrefix(filepath.Base(dir), "plugin-dir") {
		_ = os.RemoveAll(dir) // nobody is left to tell
	}
	os.Exit(0)
}
