package files

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// A Draft is a hidden folder inside the target, where outputs wait until all are written.
type Draft struct {
	// Dir is where to write.
	Dir    string
	target string
	made   bool // whether the target was made for this draft
}

const draftPattern = ".tailfield-draft-*"

// NewDraft makes the target if need be, and a draft in it.
func NewDraft(target string) (d *Draft, err error) {
	_, err = os.Stat(target)
	d = &Draft{target: target, made: errors.Is(err, fs.ErrNotExist)}
	if err = os.MkdirAll(target, 0o755); err == nil {
		d.Dir, err = os.MkdirTemp(target, draftPattern)
	}
	if err != nil {
		return nil, fault.Input("cannot write to %s: %w; name another folder with --out", target, err)
	}
	return d, nil
}

// CheckWritable says before long work whether its results could be written, and leaves nothing behind.
func CheckWritable(target string) error {
	d, err := NewDraft(target)
	if err == nil {
		d.Discard()
	}
	return err
}

// Discard removes the draft. After Commit it does nothing.
func (d *Draft) Discard() {
	_ = os.RemoveAll(d.Dir) // what stays is hidden, and the next Commit clears it
	if d.made {
		_ = os.Remove(d.target) // fails unless it is empty
	}
}

// Files lists what the draft holds, as sorted paths with slashes.
func (d *Draft) Files() (files []string, err error) {
	err = fs.WalkDir(os.DirFS(d.Dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	})
	return files, err
}

// Commit moves the draft's files into the target, ending with the one named last.
// The earlier files, those of the result that this one replaces, are overwritten
// or removed. It refuses to overwrite any other file.
func (d *Draft) Commit(earlier []string, last string) error {
	files, err := d.Files()
	if err != nil {
		return err
	}
	for _, file := range files {
		if _, err := os.Lstat(d.final(file)); err == nil && !slices.Contains(earlier, file) {
			return fault.Input("%s is not part of an earlier result, and would be overwritten; move it, or name another folder with --out", d.final(file))
		}
		if err := os.MkdirAll(filepath.Dir(d.final(file)), 0o755); err != nil {
			return err
		}
	}
	others := slices.DeleteFunc(slices.Clone(files), func(file string) bool { return file == last })
	for _, file := range append(others, last) {
		if err := os.Rename(filepath.Join(d.Dir, file), d.final(file)); err != nil {
			return err
		}
	}
	for _, file := range earlier {
		if filepath.IsLocal(file) && !slices.Contains(files, file) {
			_ = os.Remove(d.final(file)) // the user may have removed it already
			if dir := filepath.Dir(file); dir != "." {
				_ = os.Remove(d.final(dir)) // fails unless it is empty
			}
		}
	}
	abandoned, _ := fs.Glob(os.DirFS(d.target), draftPattern) // the pattern is sound
	for _, draft := range abandoned {
		err = errors.Join(err, os.RemoveAll(d.final(draft)))
	}
	return err
}

func (d *Draft) final(file string) string { return filepath.Join(d.target, filepath.FromSlash(file)) }
