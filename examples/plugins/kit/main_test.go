package main

import (
	"testing"

	"github.com/tailfield/tailfield/framework/plugintest"
)

func TestFamily(t *testing.T) {
	if err := plugintest.TestCopula(family, nil); err != nil {
		t.Fatal(err)
	}
}
