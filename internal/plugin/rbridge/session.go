package rbridge

import (
	"bufio"
	_ "embed" // for R's side
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	goplugin "github.com/hashicorp/go-plugin"

	"github.com/tailfield/tailfield/framework"
)

//go:embed session.R
var sessionCode string

// A session is one R process. It has pipes of its own for calls, so that the
// family may print what it likes.
type session struct {
	requests *os.File
	reply    reply
}

// output is where the host listens. go-plugin later points os.Stderr elsewhere.
var output = os.Stderr

// quit ends the bridge. The host takes that for a crash, quotes the reason, and kills any other session.
func quit(reason any) {
	fmt.Fprintln(output, reason)
	os.Exit(1)
}

// start runs R in the family's folder, and has it load the family.
func start(path, code string) (*session, error) {
	theirRequests, requests, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	replies, theirReplies, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	// A profile would make the family depend on who runs it.
	cmd := exec.Command(interpreter, "--no-init-file", "-")
	cmd.Dir, cmd.SysProcAttr = filepath.Dir(path), processAttributes()
	// R cannot remove its temporary files when it is killed. The socket's folder goes with the plugin.
	cmd.Env = append(os.Environ(), "TMPDIR="+os.Getenv(goplugin.EnvUnixSocketDir))
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(sessionCode), output, output
	cmd.ExtraFiles = []*os.File{theirRequests, theirReplies}
	if err := errors.Join(cmd.Start(), theirRequests.Close(), theirReplies.Close()); err != nil {
		return nil, err
	}
	go func() {
		_ = cmd.Wait() // the state says it all
		quit(fmt.Sprintf("R ended (%s)", cmd.ProcessState))
	}()

	// A pipe breaks only when R ends, and the bridge with it.
	awaitEnd := func() { select {} }
	s := &session{requests: requests, reply: reply{pipe: bufio.NewReader(replies), broken: awaitEnd}}
	load := newRequest("load")
	load.texts(Helpers, filepath.Base(path), code)
	return s, s.call(load)
}

// call returns R's error, or else leaves the rest of the reply to be read.
func (s *session) call(r *request) error {
	if _, err := s.requests.Write(*r); err != nil {
		s.reply.broken()
	}
	switch status := s.reply.texts(); status[0] {
	case "ok":
		return nil
	case "refused":
		return fmt.Errorf("%w: %s", framework.ErrDomain, status[1])
	default:
		return errors.New(status[1])
	}
}
