package main

import (
	"testing"

	"github.com/tailfield/tailfield/framework/plugintest"
)

func TestCovariance(t *testing.T) {
	if err := plugintest.TestCovariance(warp{}, nil); err != nil {
		t.Fatal(err)
	}
}
