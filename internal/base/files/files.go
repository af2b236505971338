// Package files writes a file, or replaces the contents of a result folder, whole
// or not at all, and leaves alone whatever else the user keeps there.
package files

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
)

// Write creates or replaces a file with what fill writes, making its folder if
// need be. If anything fails, an earlier file of that name is left as it was.
func Write(path string, fill func(w io.Writer) error) (err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			_ = os.Remove(f.Name()) // the first error is the one to report
		}
	}()
	buffered := bufio.NewWriterSize(f, 1<<16)
	if err = fill(buffered); err == nil {
		err = buffered.Flush()
	}
	if err := errors.Join(err, f.Chmod(0o644), flush(f), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}

// flush brings a file to the disk, so that a power cut after its rename does not leave it empty.
func flush(f *os.File) error {
	err := f.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}

// WriteBytes is Write for contents that are at hand.
func WriteBytes(path string, contents []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(contents)
		return err
	})
}
