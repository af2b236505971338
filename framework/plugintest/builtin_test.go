package plugintest_test

import (
	"testing"

	"github.com/tailfield/tailfield/framework/plugintest"
	"github.com/tailfield/tailfield/plugins"
)

func TestBuiltInFamiliesConform(t *testing.T) {
	for _, family := range plugins.Builtin() {
		description, err := family.Describe(nil)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(description.Name, func(t *testing.T) {
			if err := plugintest.TestCopula(family, nil); err != nil {
				t.Error(err)
			}
		})
	}
}
