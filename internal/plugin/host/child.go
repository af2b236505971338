package host

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

// A child is a plugin as the operating system sees it. It stands in for
// go-plugin's runner, which would hand over the host's standard input, take any
// first line for the handshake, and kill a wrapper script but not its program.
type child struct {
	cmd    *exec.Cmd
	output *output
	// lifeline is the plugin's standard input. It closes when the host dies.
	lifeline io.Closer
	stdout   *os.File
	greeting *io.PipeReader
	// version is the protocol's in the handshake, once there is one.
	version atomic.Pointer[string]
	started atomic.Bool
	exited  chan struct{}
}

func newChild(cmd *exec.Cmd) (*child, error) {
	output, err := newOutput()
	return &child{cmd: cmd, output: output, exited: make(chan struct{})}, err
}

func (c *child) Start(context.Context) error {
	stdout, plugins, err := os.Pipe()
	if err != nil {
		return err
	}
	defer plugins.Close() //nolint:errcheck // the plugin has its own copy
	c.stdout, c.cmd.Stdout, c.cmd.Stderr = stdout, plugins, c.output.pipe
	if c.lifeline, err = c.cmd.StdinPipe(); err != nil {
		return err
	}
	started := make(chan error)
	go c.run(started)
	if err := <-started; err != nil {
		return err
	}
	var greeting *io.PipeWriter
	c.greeting, greeting = io.Pipe()
	go c.readStdout(greeting)
	return nil
}

// run holds on to its thread until the plugin ends, because Linux sends the
// signal of a parent's death when the thread that started a process exits.
func (c *child) run(started chan<- error) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer close(c.exited)
	err := c.cmd.Start()
	c.started.Store(err == nil)
	started <- err
	if err == nil {
		_ = c.cmd.Wait()         // fate reads the outcome
		killGroup(c.cmd.Process) // whatever the plugin started
	}
}

var handshakeLine = regexp.MustCompile(`1\|(\d+)\|(?:unix|tcp)\|.*\n`)

// readStdout passes the handshake on to go-plugin, and keeps all else as output.
func (c *child) readStdout(greeting *io.PipeWriter) {
	lines := bufio.NewReader(c.stdout)
	for {
		line, err := lines.ReadSlice('\n')
		if at := handshakeLine.FindSubmatchIndex(line); at != nil {
			c.version.Store(new(string(line[at[2]:at[3]])))
			_, _ = c.output.Write(line[:at[0]])
			_, _ = greeting.Write(line[at[0]:])
			break
		}
		_, _ = c.output.Write(line)
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			break
		}
	}
	_ = greeting.Close()
	_, _ = lines.WriteTo(c.output)
}

// fate says how the plugin ended, waiting a moment for one that is on its way out.
func (c *child) fate() string {
	select {
	case <-c.exited:
		return c.cmd.ProcessState.String()
	case <-time.After(2 * time.Second):
		c.kill()
		return "it closed its connection"
	}
}

func (c *child) kill() {
	select {
	case <-c.exited:
	default:
		if c.started.Load() {
			killGroup(c.cmd.Process)
		}
	}
}

// dismiss asks the plugin to exit.
func (c *child) dismiss() {
	if c.lifeline != nil {
		_ = c.lifeline.Close() // closed already if the plugin has ended
	}
}

// release closes the host's ends of the pipes.
func (c *child) release() {
	_ = c.stdout.Close()
	c.output.close()
}

func (c *child) Wait(context.Context) error {
	<-c.exited
	return nil
}

// Kill is go-plugin's call after a failed start or a refused shutdown.
func (c *child) Kill(context.Context) error {
	c.kill()
	return nil
}

func (c *child) ID() string {
	if !c.started.Load() {
		return ""
	}
	return strconv.Itoa(c.cmd.Process.Pid)
}

func (c *child) Name() string                    { return c.cmd.Path }
func (c *child) Stdout() io.ReadCloser           { return c.greeting }
func (c *child) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (c *child) Diagnose(context.Context) string { return "" }

func (c *child) PluginToHost(network, address string) (string, string, error) {
	return network, address, nil
}

func (c *child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
