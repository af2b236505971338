// Package scaffold writes the folder of a new plugin: a Go module with a working
// family, its test, a config and a little data.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"text/template"

	"github.com/tailfield/tailfield/internal/base/fault"
)

const sdkModule = "github.com/tailfield/tailfield"

//go:embed all:template
var templates embed.FS

var (
	// A name serves as a module path, a file name and a YAML word. Go would take "v2" for a version.
	validName  = regexp.MustCompile(`^[A-Za-z]([A-Za-z0-9_-]*[A-Za-z0-9])?$`)
	reserved   = regexp.MustCompile(`^(v\d+|vendor|results)$`)
	moduleLine = regexp.MustCompile(`(?m)^module\s+` + regexp.QuoteMeta(sdkModule) + `\s*$`)
)

// Program is the file that go build makes for a plugin of that name.
func Program(name string) string {
	if runtime.GOOS == "windows" {
		return name + ".exe"
	}
	return name
}

// Write creates the folder dir, whole or not at all, for a family that takes the
// folder's name. The module builds against the checkout of Tailfield at sdk.
func Write(dir, sdk string) error {
	dir = filepath.Clean(dir)
	name := filepath.Base(dir)
	if !validName.MatchString(name) || reserved.MatchString(name) {
		return fault.Input("%q cannot name a plugin; use letters, digits, - and _, as in my-copula", name)
	}
	if _, err := os.Lstat(dir); err == nil {
		return fault.Input("%s exists already; choose another name, or move it away", dir)
	}
	files, err := moduleFiles(name, sdk)
	if err != nil {
		return err
	}
	if err := render(name, files); err != nil {
		return err
	}
	if files["stations.csv"], files["observations.csv"], err = sampleData(); err != nil {
		return err
	}
	return create(dir, files)
}

// moduleFiles returns go.mod and go.sum. They list all that the checkout's own
// do, so that the first build resolves nothing and needs no network.
func moduleFiles(name, sdk string) (map[string][]byte, error) {
	root, err := filepath.Abs(sdk)
	if err != nil {
		return nil, err
	}
	mod, modErr := os.ReadFile(filepath.Join(root, "go.mod"))
	sum, sumErr := os.ReadFile(filepath.Join(root, "go.sum"))
	if modErr != nil || sumErr != nil || !moduleLine.Match(mod) {
		return nil, fault.Input("--sdk %s is not a checkout of Tailfield; name the folder that holds its go.mod and go.sum", sdk)
	}
	header := fmt.Sprintf("module example.com/%s\n\nrequire %[2]s v0.0.0\n\nreplace %[2]s => %q\n", name, sdkModule, root)
	return map[string][]byte{"go.mod": moduleLine.ReplaceAllLiteral(mod, []byte(header)), "go.sum": sum}, nil
}

func render(name string, files map[string][]byte) error {
	set, err := template.ParseFS(templates, "template/*.tmpl")
	if err != nil {
		return err
	}
	for _, t := range set.Templates() {
		var text bytes.Buffer
		if err := t.Execute(&text, struct{ Name, Program string }{name, Program(name)}); err != nil {
			return err
		}
		files[strings.TrimSuffix(t.Name(), ".tmpl")] = text.Bytes()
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
		if err := os.WriteFile(filepath.Join(staging, name), contents, 0o644); err != nil {
			return err
		}
	}
	if err := os.Chmod(staging, 0o755); err != nil {
		return err
	}
	return os.Rename(staging, dir)
}
