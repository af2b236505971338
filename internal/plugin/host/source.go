// Package host finds plugins and runs each in a process of its own. It speaks to a
// family as a driver.Conn, and makes a margin or a covariance into an ordinary one.
//
// It trusts no plugin to work. Every reply is checked, every call has a limit on
// its silence, and an error names the plugin and shows the end of its output.
// A plugin ends with the host, however the host ends.
package host

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/plugin/rbridge"
)

// A Source says where a family comes from.
type Source struct {
	// Family is built in, or else a program called tailfield-Family in one of the Folders.
	Family string
	// Path is a program or a file of R, and takes precedence over Family. It is never looked for on PATH.
	Path string
	// SHA256, if given, is the hexadecimal digest that the program must have.
	SHA256  string
	Folders []string
	// Timeout is how long the plugin may stay silent in a call. Zero means a
	// generous limit that grows with the data.
	Timeout time.Duration
}

// programPrefix marks the plugins among a folder's files.
const programPrefix = "tailfield-"

// List returns the built-in families, and then the programs in the folders. Of
// two with one name it keeps the first.
func List(folders []string) ([]Source, error) {
	var sources []Source
	for _, name := range builtinNames() {
		sources = append(sources, Source{Family: name})
	}
	for _, folder := range folders {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return nil, fault.Input("plugin folder %q: %w", folder, errors.Unwrap(err))
		}
		for _, entry := range entries {
			path := filepath.Join(folder, entry.Name())
			name, ok := familyOf(path)
			if ok && !slices.ContainsFunc(sources, func(s Source) bool { return s.Family == name }) {
				sources = append(sources, Source{Family: name, Path: path})
			}
		}
	}
	return sources, nil
}

// familyOf returns the family that a file in a plugin folder serves, if it is a plugin.
func familyOf(path string) (string, bool) {
	name, ok := strings.CutPrefix(filepath.Base(path), programPrefix)
	if !ok {
		return "", false
	}
	info, err := os.Stat(path)
	if err != nil || info.IsDir() {
		return "", false
	}
	if rbridge.Serves(name) {
		return strings.TrimSuffix(name, filepath.Ext(name)), true
	}
	if runtime.GOOS == "windows" {
		return strings.CutSuffix(name, ".exe")
	}
	return strings.TrimSuffix(name, ".py"), info.Mode()&0o111 != 0
}

// Find reports whether a source names a family or a file that exists, without
// running anything. Whether the file is a sound plugin is for Start to say.
func Find(s Source) error {
	_, err := resolve(s)
	return err
}

// resolve returns the absolute path of a source's program, or "" for a built-in family.
func resolve(s Source) (string, error) {
	exitIfStrayChild()
	if digest, err := hex.DecodeString(s.SHA256); s.SHA256 != "" && (err != nil || len(digest) != sha256.Size) {
		return "", fault.Input("sha256 %q is not 64 hexadecimal digits; give what sha256sum prints for the plugin", s.SHA256)
	}
	path := s.Path
	if path == "" {
		var err error
		if path, err = lookUp(s.Family, s.Folders); err != nil {
			return "", err
		}
	}
	if path == "" {
		if s.SHA256 != "" {
			return "", fault.Input("family %q is built in, so it has no sha256 of its own; remove the key", s.Family)
		}
		return "", nil
	}
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return "", fault.Input("plugin %s: no such file; build it, or mend the path", path)
	case err != nil:
		return "", fault.Input("plugin %s: %w", path, errors.Unwrap(err))
	case info.IsDir():
		return "", fault.Input("plugin %s is a folder; name the program that is built from it", path)
	}
	if rbridge.Serves(path) {
		if builtins.Load() == nil {
			return "", fmt.Errorf("plugin %s cannot be run: %s", path, initAdvice)
		}
		if err := rbridge.Available(); err != nil {
			return "", fault.Input("plugin %s: %w", filepath.Base(path), err)
		}
	}
	return filepath.Abs(path)
}

func lookUp(family string, folders []string) (path string, err error) {
	if slices.Contains(builtinNames(), family) {
		return "", nil
	}
	sources, err := List(folders)
	if err != nil {
		return "", err
	}
	var names []string
	for _, s := range sources {
		if s.Family == family {
			return s.Path, nil
		}
		names = append(names, s.Family)
	}
	if builtins.Load() == nil {
		return "", fmt.Errorf("family %q is not known: %s", family, initAdvice)
	}
	return "", fault.Input("unknown family %q%s; the families are %s", family, words.Hint(family, names), strings.Join(names, ", "))
}

func fileDigest(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	digest := sha256.New()
	_, err = io.Copy(digest, f)
	return hex.EncodeToString(digest.Sum(nil)), errors.Join(err, f.Close())
}
