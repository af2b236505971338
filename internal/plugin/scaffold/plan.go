package scaffold

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/tailfield/tailfield/examples"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/plugin/rbridge"
)

// A Plan is what goes into a folder. The templates read its exported fields.
type Plan struct {
	Name, Language, Kind string
	// Noun is the kind in a sentence, and Guide is its page of the docs.
	Noun, Guide string
	// Source is the file to edit, and Program the one that a config names.
	Source, Program string
	// Commands take the plugin from its source to a map.
	Commands []string

	templates map[string]string // by the file that each makes
	files     map[string][]byte
	truth     truth
}

func newPlan(name string, r Request) (*Plan, error) {
	p := &Plan{
		Name: name, Language: strings.ToLower(r.Language), Kind: r.Kind, files: map[string][]byte{},
		templates: map[string]string{"README.md": "README.md.tmpl", "config.yaml": "config.yaml.tmpl", ".gitignore": ".gitignore.tmpl"},
	}
	switch p.Kind {
	case "copula":
		p.Noun, p.Guide, p.truth = "copula family", "plugins.md", commonShock
	case "margin":
		p.Noun, p.Guide, p.truth = "margin", "parts.md", logisticReadings
	case "covariance":
		p.Noun, p.Guide, p.truth = "covariance", "parts.md", cauchyCorrelations
	default:
		return nil, fault.Input("--kind %s is not a kind of plugin; choose copula, margin or covariance", r.Kind)
	}
	var err error
	switch p.Language {
	case "go":
		err = p.inGo(r.SDK)
	case "python":
		err = p.inPython()
	case "r":
		p.files["tailfield.R"] = []byte(rbridge.Helpers)
		err = p.asScript("R", "family.R")
	default:
		err = fault.Input("--language %s has no template; choose go, python or r", r.Language)
	}
	p.Commands = append(p.Commands, "tailfield plugin check ./"+p.Program, "tailfield run config.yaml")
	return p, err
}

func (p *Plan) inPython() (err error) {
	for _, file := range []string{"tailfield_plugin.py", "copula_pb2.py"} {
		if p.files[file], err = fs.ReadFile(examples.Files(), "plugins/python/"+file); err != nil {
			return err
		}
	}
	return p.asScript("Python", "family.py")
}

// asScript does not call the file after the plugin, whose name might be that of a module that it imports.
func (p *Plan) asScript(language, file string) error {
	if p.Kind != "copula" {
		return fault.Input("--kind %s: a plugin in %s can only be a copula; write a %[1]s with --language go", p.Kind, language)
	}
	p.Source, p.Program, p.Guide, p.truth = file, file, "languages.md", regimes
	p.templates[file] = file
	return nil
}

const sdkModule = "github.com/tailfield/tailfield"

var moduleLine = regexp.MustCompile(`(?m)^module\s+` + regexp.QuoteMeta(sdkModule) + `\s*$`)

// inGo makes a module. It lists all that the checkout's own does, so that the
// first build resolves nothing and needs no network.
func (p *Plan) inGo(sdk string) error {
	if sdk == "" {
		return fault.Input("a plugin in Go builds against a checkout of Tailfield; name it with --sdk. A copula in --language python or r needs none")
	}
	root, err := filepath.Abs(sdk)
	if err != nil {
		return err
	}
	mod, modErr := os.ReadFile(filepath.Join(root, "go.mod"))
	sum, sumErr := os.ReadFile(filepath.Join(root, "go.sum"))
	if modErr != nil || sumErr != nil || !moduleLine.Match(mod) {
		return fault.Input("--sdk %s is not a checkout of Tailfield; name the folder that holds its go.mod and go.sum", sdk)
	}
	header := fmt.Sprintf("module example.com/%s\n\nrequire %[2]s v0.0.0\n\nreplace %[2]s => %q\n", p.Name, sdkModule, root)
	p.files["go.mod"], p.files["go.sum"] = moduleLine.ReplaceAllLiteral(mod, []byte(header)), sum
	p.templates["main.go"], p.templates["main_test.go"] = p.Kind+".go.tmpl", "main_test.go.tmpl"
	p.Source, p.Program, p.Commands = "main.go", p.Name, []string{"go build"}
	if runtime.GOOS == "windows" {
		p.Program += ".exe"
	}
	return nil
}
