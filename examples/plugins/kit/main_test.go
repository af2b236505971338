package main

import (
	"bytes"
	"os"
	"testing"

	"github.com/tailfield/tailfield/framework/plugintest"
)

func TestFamily(t *testing.T) {
	if err := plugintest.TestCopula(family, nil); err != nil {
		t.Fatal(err)
	}
}

func TestTheGuideShowsThisFile(t *testing.T) {
	source, sourceErr := os.ReadFile("main.go")
	guide, guideErr := os.ReadFile("../../../docs/plugins.md")
	if _, code, _ := bytes.Cut(source, []byte("\n")); sourceErr != nil || guideErr != nil || !bytes.Contains(guide, code) {
		t.Error("docs/plugins.md does not show main.go as it is", sourceErr, guideErr)
	}
}
