package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A faultCase is a folder of invented files that were once misread, and what its last command must give.
type faultCase struct {
	Folder, Right string
	Commands      []string
	// Refuses and Says are patterns: for the error of exit 2, and for any output.
	Refuses, Says string
	Fails         bool
	// Data holds fields of what check --json prints.
	Data map[string]any
}

func TestFilesThatWereMisread(t *testing.T) {
	var cases []faultCase
	if err := json.Unmarshal([]byte(readFile(t, "testdata", "faults", "cases.json")), &cases); err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Folder, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "faults", c.Folder))); err != nil {
				t.Fatal(err)
			}
			t.Chdir(dir)
			last := len(c.Commands) - 1
			for _, command := range c.Commands[:last] {
				succeed(t, strings.Fields(command)...)
			}
			stdout, stderr, code := call(t, strings.Fields(c.Commands[last])...)
			c.judge(t, stdout, stderr, code)
		})
	}
}

func (c faultCase) judge(t *testing.T, stdout, stderr string, code int) {
	said, rightCode := stderr+stdout, (code != 0) == c.Fails
	if c.Refuses != "" {
		said, rightCode = stderr, code == 2
	}
	if pattern := cmp.Or(c.Refuses, c.Says); !rightCode || !regexp.MustCompile(pattern).MatchString(said) {
		t.Fatalf("%s: exit %d, and want %q in:\n%s", c.Right, code, pattern, said)
	}
	var data map[string]any
	if err := json.Unmarshal([]byte(stdout), &data); err != nil && c.Data != nil {
		t.Fatal(err)
	}
	for key, want := range c.Data {
		if got, ok := data[key].(float64); ok && math.Abs(got-want.(float64)) < 1e-5 {
			continue
		}
		if fmt.Sprint(data[key]) != fmt.Sprint(want) {
			t.Errorf("%s: %s is %v, want %v", c.Right, key, data[key], want)
		}
	}
}
