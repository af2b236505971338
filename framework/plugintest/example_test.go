package plugintest_test

import (
	"fmt"

	"github.com/tailfield/tailfield/framework/plugintest"
	"github.com/tailfield/tailfield/plugins/gaussian"
)

// In a test, pass the error to t.Fatal.
func ExampleTestCopula() {
	fmt.Println(plugintest.TestCopula(gaussian.Family, nil))
	// Output: <nil>
}
