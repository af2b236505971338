package host_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

func TestFoldersHoldOnlyWhatTheUserNames(t *testing.T) {
	folder, puppet := t.TempDir(), program(t, "puppet")
	in := func(name string) string { return filepath.Join(folder, name) }
	err := errors.Join(
		os.Symlink(puppet, in("tailfield-mine")), os.Symlink(puppet, in("tailfield-m1")), os.Symlink(puppet, in("other")),
		os.WriteFile(in("tailfield-notes"), nil, 0o644), os.Mkdir(in("tailfield-source"), 0o755))
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(folder)
	t.Setenv("PATH", folder+string(os.PathListSeparator)+os.Getenv("PATH"))

	sources, err := host.List([]string{folder})
	outside := slices.DeleteFunc(sources, func(s host.Source) bool { return s.Path == "" })
	if err != nil || len(outside) != 1 || outside[0].Family != "mine" {
		t.Errorf("listed %v, %v", outside, err)
	}
	if p := start(t, host.Source{Family: "mine", Folders: []string{folder}}); p.Path != in("tailfield-mine") {
		t.Errorf("ran %q", p.Path)
	}
	if p := start(t, host.Source{Family: "m1", Folders: []string{folder}}); p.Path != "" {
		t.Errorf("%s took a built-in family's place", p.Path)
	}

	for want, source := range map[string]host.Source{
		`unknown family "mine"`:     {Family: "mine"},
		`did you mean "gaussian"`:   {Family: "gausian"},
		`did you mean "mine"`:       {Family: "mien", Folders: []string{folder}},
		`plugin folder ""`:          {Family: "mine", Folders: []string{""}},
		"plugin sh: no such file":   {Path: "sh"},
		"is a folder":               {Path: folder},
		"not 64 hexadecimal digits": {Path: puppet, SHA256: "abc"},
		"is built in":               {Family: "m1", SHA256: strings.Repeat("0", 64)},
	} {
		err := host.Find(source)
		if wantError(t, err, want); !fault.IsInput(err) {
			t.Errorf("%v is not marked as the user's", err)
		}
	}
}

func TestAPinnedPluginRunsOnlyUnchanged(t *testing.T) {
	path := program(t, "puppet")
	contents, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	digest := fmt.Sprintf("%x", sha256.Sum256(contents))
	if p := start(t, host.Source{Path: path, SHA256: strings.ToUpper(digest)}); p.SHA256 != digest {
		t.Errorf("recorded %s, want %s", p.SHA256, digest)
	}

	traces := t.TempDir()
	_, err = host.Start(t.Context(), host.Source{Path: script(t, "touch '"+traces+"/ran'"), SHA256: digest})
	wantError(t, err, "plugin my-copula was not run", "not the pinned "+digest)
	wantEmpty(t, traces)
}
