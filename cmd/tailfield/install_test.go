package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/needs"
)

// runIn runs a program in a folder, and returns what it printed.
func runIn(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}

// codeBlocks returns the fenced blocks of one language on a page of the manual.
func codeBlocks(t *testing.T, page, language string) (blocks []string) {
	t.Helper()
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(readFile(t, "../../docs", page), -1) {
		blocks = append(blocks, match[1])
	}
	if blocks == nil {
		t.Fatalf("%s has no %s", page, language)
	}
	return blocks
}

// onPath builds the binary, and lets a shell find it.
func onPath(t *testing.T) {
	bin := t.TempDir()
	runIn(t, ".", needs.Program(t, "go"), "build", "-o", bin, ".")
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
}

// The tutorial's commands run far from the checkout.
func TestTheTutorial(t *testing.T) {
	onPath(t)
	dir := t.TempDir()
	out := runIn(t, dir, needs.Program(t, "bash"), "-euc", strings.Join(codeBlocks(t, "tutorial.md", "sh"), "\n"))
	wantPhrases(t, out, "kriging", "station,date,estimate")
	if tiffs, _ := filepath.Glob(filepath.Join(dir, "colorado", "frost", "*.tif")); len(tiffs) == 0 {
		t.Errorf("the tutorial ended without a map:\n%s", out)
	}
}

// The manual's program is built in a module of its own, and fits a built-in family.
func TestAProgramInAnotherModule(t *testing.T) {
	checkout, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	const module = "github.com/tailfield/tailfield"
	dir := filepath.Dir(smallNetwork(t, 8, 30, "models: [{name: mine, family: factor}]\n"))
	writeFile(t, dir, "go.sum", readFile(t, checkout, "go.sum"))
	writeFile(t, dir, "go.mod", strings.Replace(readFile(t, checkout, "go.mod"), module, "example.com/user", 1)+
		"require "+module+" v0.0.0\nreplace "+module+` => "`+filepath.ToSlash(checkout)+"\"\n")
	writeFile(t, dir, "main.go", "package main\nimport (\"context\"; \"fmt\"; \"log\"; \""+
		module+`/config"; "`+module+`/framework/analysis"; "`+module+"/plugins\")\n"+codeBlocks(t, "go.md", "go")[0])
	if out := runIn(t, dir, needs.Program(t, "go"), "run", "."); !strings.HasSuffix(out, "mine\n") {
		t.Errorf("it printed %q", out)
	}
}
