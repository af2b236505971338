package store

import (
	"cmp"
	"errors"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
)

// ErrReplaced says that a result was replaced while it was in use. Opening it again gives the new one.
var ErrReplaced = errors.New("another run has replaced the result while it was in use; run this command again")

func (s *snapshot) replaced() error { return fault.Input("%s: %w", s.dir, ErrReplaced) }

// Current implements fit.Guard.
func (s *snapshot) Current() error {
	for _, c := range s.identity {
		if Digest(files.Locate(s.dir, c.Name)) != c.SHA256 {
			return s.replaced()
		}
	}
	return nil
}

// AfterReading implements fit.Guard.
func (s *snapshot) AfterReading(err error) error {
	names := listOf(copyNames(s.result.Config, s.state.FieldFiles))
	if len(names) == 0 {
		return err
	}
	if s.manifest.Files == nil {
		return cmp.Or(s.Current(), err)
	}
	for i, path := range listOf(s.inputs) {
		if Digest(path) != s.manifest.claim(names[i]).SHA256 {
			return s.replaced()
		}
	}
	if err != nil {
		return cmp.Or(s.Current(), err) // a copy may have been away for the moment
	}
	return nil
}
