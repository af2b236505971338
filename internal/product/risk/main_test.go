package risk

import (
	"os"
	"testing"

	"github.com/tailfield/tailfield/plugins"
)

func TestMain(m *testing.M) {
	plugins.Init()
	os.Exit(m.Run())
}
