package host

import (
	"bytes"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"
)

const (
	keptBytes  = 2000
	shownLines = 15
	// mark goes down the pipe behind all that a plugin has printed. When it comes
	// out, nothing from before the plugin's last reply is still on its way.
	mark = "\x00"
)

// An output keeps the end of what a plugin prints.
type output struct {
	// pipe is the plugin's standard error.
	pipe   *os.File
	reader *os.File

	quoting sync.Mutex
	marked  chan struct{}

	mu  sync.Mutex
	end []byte
}

func newOutput() (*output, error) {
	reader, pipe, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	o := &output{pipe: pipe, reader: reader, marked: make(chan struct{}, 1)}
	go io.Copy(o, reader) //nolint:errcheck // it ends when the pipe is closed
	return o, nil
}

func (o *output) Write(text []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.end = append(o.end, bytes.ReplaceAll(text, []byte(mark), nil)...)
	o.end = o.end[max(0, len(o.end)-keptBytes):]
	if bytes.Contains(text, []byte(mark)) {
		select {
		case o.marked <- struct{}{}:
		default:
		}
	}
	return len(text), nil
}

// catchUp waits until all that the plugin has written to the pipe has been read.
func (o *output) catchUp() {
	o.quoting.Lock()
	defer o.quoting.Unlock()
	select {
	case <-o.marked:
	default:
	}
	if _, err := o.pipe.WriteString(mark); err == nil {
		select {
		case <-o.marked:
		case <-time.After(time.Second):
		}
	}
}

// quote returns the last lines, to follow an error's text, or "" if there are none.
func (o *output) quote() string {
	o.catchUp()
	o.mu.Lock()
	defer o.mu.Unlock()
	text := strings.TrimSpace(strings.Map(printable, string(o.end)))
	if text == "" {
		return ""
	}
	lines := strings.Split(text, "\n")
	lines = lines[max(0, len(lines)-shownLines):]
	return "\nthe end of its standard error:\n    " + strings.Join(lines, "\n    ")
}

// printable drops the characters that would steer a terminal.
func printable(r rune) rune {
	if unicode.IsControl(r) && r != '\n' && r != '\t' {
		return -1
	}
	return r
}

func (o *output) close() {
	_ = o.pipe.Close()
	_ = o.reader.Close()
}
