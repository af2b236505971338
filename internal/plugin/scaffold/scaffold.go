// Package scaffold writes the folder of a new plugin: a working family, margin or
// covariance, what its language needs to run it, a config and a little data.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"text/template"

	"github.com/tailfield/tailfield/internal/base/fault"
)

//go:embed all:template
var templates embed.FS

var (
	// A name serves as a module path, a file name and a YAML word. Go would take "v2" for a version.
	validName = regexp.MustCompile(`^[A-Za-z]([A-Za-z0-9_-]*[A-Za-z0-9])?$`)
	reserved  = regexp.MustCompile(`^(v\d+|vendor|results)$`)
)

// A Request says what to write.
type Request struct {
	// Dir is the folder, whose name the plugin takes.
	Dir            string
	Language, Kind string
	// SDK is the checkout of Tailfield that a plugin in Go builds against.
	SDK string
}

// Write creates the folder, whole or not at all.
func Write(r Request) (*Plan, error) {
	dir := filepath.Clean(r.Dir)
	name := filepath.Base(dir)
	if !validName.MatchString(name) || reserved.MatchString(name) {
		return nil, fault.Input("%q cannot name a plugin; use letters, digits, - and _, as in my-copula", name)
	}
	if _, err := os.Lstat(dir); err == nil {
		return nil, fault.Input("%s exists already; choose another name, or move it away", dir)
	}
	p, err := newPlan(name, r)
	if err != nil {
		return nil, err
	}
	if err := p.render(); err != nil {
		return nil, err
	}
	if p.files["stations.csv"], p.files["observations.csv"], err = p.truth.sample(); err != nil {
		return nil, err
	}
	return p, create(dir, p.files)
}

func (p *Plan) render() error {
	for file, source := range p.templates {
		t, err := template.ParseFS(templates, "template/"+source)
		if err != nil {
			return err
		}
		var text bytes.Buffer
		if err := t.Execute(&text, p); err != nil {
			return err
		}
		p.files[file] = text.Bytes()
	}
	return nil
}

func create(dir string, files map[string][]byte) error {
	staging, err := os.MkdirTemp(filepath.Dir(dir), ".plugin-*")
	if errors.Is(err, fs.ErrNotExist) {
		return fault.Input("the folder %s does not exist; make it first", filepath.Dir(dir))
	} else if err != nil {
		return err
	}
	defer os.RemoveAll(staging) //nolint:errcheck // it is gone once renamed
	for name, contents := range files {
		mode := fs.FileMode(0o644)
		if bytes.HasPrefix(contents, []byte("#!")) {
			mode = 0o755
		}
		if err := os.WriteFile(filepath.Join(staging, name), contents, mode); err != nil {
			return err
		}
	}
	if err := os.Chmod(staging, 0o755); err != nil {
		return err
	}
	return os.Rename(staging, dir)
}
