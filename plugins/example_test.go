package plugins_test

import (
	"fmt"

	"github.com/tailfield/tailfield/plugins"
)

func ExamplePaperModels() {
	for _, m := range plugins.PaperModels() {
		fmt.Println(m.Name, m.Family, "reflected:", m.Reflect)
	}
	// Output:
	// M1 m1 reflected: false
	// M2 m2 reflected: true
	// M3 factor reflected: false
	// M4 gaussian reflected: false
}
