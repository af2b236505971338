package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/connectivity"

	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
	"github.com/tailfield/tailfield/internal/plugin/rbridge"
)

// A Process is a running plugin. Close it when done.
type Process struct {
	// Path is absolute. Both fields are empty for a built-in family.
	Path, SHA256 string

	name    string // for messages, which reach results and so hold no absolute path
	timeout time.Duration
	child   *child
	client  *goplugin.Client
	conn    *grpc.ClientConn
	rpc     protocol.CopulaClient

	shapes  sync.Map // driver.Handle to shape
	hung    atomic.Pointer[error]
	closing sync.Once

	// These serve a margin or a covariance, most of whose methods take no context and return no error.
	task   atomic.Pointer[context.Context]
	broken atomic.Pointer[error]
}

var _ driver.Conn = (*Process)(nil)

// shortestStart is the least time that a plugin gets to start, however short its
// calls are: an interpreter takes a while to load its libraries.
var shortestStart = 10 * time.Second

// Start runs a plugin on at most work.Jobs(ctx) cores. The context bounds the
// start alone: the process lives until Close.
func Start(ctx context.Context, s Source) (*Process, error) {
	path, err := resolve(s)
	if err != nil {
		return nil, err
	}
	p := &Process{Path: path, name: s.Family, timeout: s.Timeout}
	if path != "" {
		p.name = filepath.Base(path)
		if p.SHA256, err = fileDigest(path); err != nil {
			return nil, fmt.Errorf("plugin %s: %w", p.name, err)
		}
		if s.SHA256 != "" && !strings.EqualFold(s.SHA256, p.SHA256) {
			return nil, fmt.Errorf("plugin %s was not run: its SHA-256 is %s, not the pinned %s; if you trust the new file, pin that",
				p.name, p.SHA256, s.SHA256)
		}
	}
	cmd, err := p.command(work.Jobs(ctx))
	if err == nil {
		p.child, err = newChild(cmd)
	}
	if err != nil {
		return nil, fmt.Errorf("plugin %s: %w", p.name, err)
	}
	if err := p.connect(ctx); err != nil {
		p.child.kill()
		_ = p.Close() // it reports nothing
		return nil, err
	}
	return p, nil
}

func (p *Process) command(jobs int) (*exec.Cmd, error) {
	cmd := &exec.Cmd{Path: p.Path, Args: []string{p.Path}, Env: os.Environ()}
	// A call keeps one core busy, so numerical libraries must not spread it over more.
	cmd.Env = append(cmd.Env, "GOMAXPROCS="+strconv.Itoa(jobs), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1")
	ours := p.Path == "" || p.bridged()
	cmd.SysProcAttr = processAttributes(ours)
	if !ours {
		return cmd, nil
	}
	var err error
	cmd.Path, err = os.Executable()
	cmd.Args = []string{programPrefix + p.name} // what ps shows
	if p.bridged() {
		cmd.Env = append(cmd.Env, bridgeVariable+"="+p.Path)
	} else {
		cmd.Env = append(cmd.Env, builtinVariable+"="+p.name)
	}
	return cmd, err
}

// bridged reports whether the plugin is a file of R, which this program serves.
func (p *Process) bridged() bool { return rbridge.Serves(p.Path) }

func (p *Process) connect(ctx context.Context) error {
	limit := max(shortestStart, cmp.Or(p.timeout, time.Minute))
	starting, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	defer context.AfterFunc(starting, p.child.kill)()

	var socketDir string
	// A connection outlives its socket's name, and what is gone cannot be left behind.
	defer func() { _ = os.RemoveAll(socketDir) }()
	p.client = goplugin.NewClient(&goplugin.ClientConfig{
		HandshakeConfig:  protocol.Handshake,
		Plugins:          protocol.Plugins(nil, nil),
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		GRPCDialOptions:  protocol.DialOptions(),
		UnixSocketConfig: &goplugin.UnixSocketConfig{TempDir: socketRoot()},
		StartTimeout:     2 * limit,
		SkipHostEnv:      true,
		Logger:           hclog.NewNullLogger(),
		SyncStdout:       p.child.output,
		SyncStderr:       p.child.output,
		RunnerFunc: func(_ hclog.Logger, spec *exec.Cmd, dir string) (runner.Runner, error) {
			if !p.bridged() { // R keeps its temporary files there, until the client is killed
				socketDir = dir
			}
			p.child.cmd.Env = append(p.child.cmd.Env, spec.Env...)
			return p.child, nil
		},
	})
	err := p.dial(starting)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case starting.Err() != nil && p.bridged():
		return p.failure("was still being loaded by R after %v; if it is only slow, raise plugins.timeout", limit)
	case starting.Err() != nil:
		return p.failure("did not greet the host within %v; is it a Tailfield plugin?", limit)
	case err != nil:
		return p.startFailure(err)
	}
	return nil
}

// dial returns once the connection stands.
func (p *Process) dial(ctx context.Context) error {
	client, err := p.client.Client()
	if err != nil {
		return err
	}
	conn := client.(*goplugin.GRPCClient).Conn
	for state := conn.GetState(); state != connectivity.Ready; state = conn.GetState() {
		if state == connectivity.TransientFailure || state == connectivity.Idle || !conn.WaitForStateChange(ctx, state) {
			return errors.New("nothing answers at the address that it gave")
		}
	}
	p.conn, p.rpc = conn, protocol.NewCopulaClient(conn)
	return nil
}

func (p *Process) startFailure(err error) error {
	version := p.child.version.Load()
	switch {
	case p.child.cmd.Process == nil:
		return p.failure("cannot be run: %w; a plugin is an executable program for this machine, or a script with a #! line",
			cmp.Or(errors.Unwrap(err), err))
	case version == nil && p.bridged():
		p.child.fate() // waits for R's last words
		return p.failure("could not be loaded by R")
	case version == nil:
		return p.failure("ended (%s) before it greeted the host; is it a Tailfield plugin?", p.child.fate())
	case *version != strconv.Itoa(protocol.Version):
		return p.failure("speaks version %s of the protocol, and this Tailfield speaks version %d; build it against this Tailfield",
			*version, protocol.Version)
	}
	return p.failure("greeted the host, but could not be reached: %w", err)
}

// socketRoot returns a folder for sockets. Their paths hold about 100 bytes, and
// go-plugin adds up to 38 to the folder's.
func socketRoot() string {
	dir := os.TempDir()
	if info, err := os.Stat(dir); runtime.GOOS == "windows" || err == nil && info.IsDir() && len(dir) <= 60 {
		return dir
	}
	return "/tmp"
}

// Close ends the plugin, by force if it lingers, and waits until it is gone.
func (p *Process) Close() error {
	p.closing.Do(func() {
		force := time.AfterFunc(time.Second, p.child.kill)
		defer force.Stop()
		p.child.dismiss()
		p.client.Kill()
		p.child.release()
	})
	return nil
}

// failure returns an error that names the plugin and shows the end of its output.
func (p *Process) failure(format string, args ...any) error {
	return fmt.Errorf("plugin %s %w%s", p.name, fmt.Errorf(format, args...), p.child.output.quote())
}
