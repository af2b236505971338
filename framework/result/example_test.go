package result_test

import (
	"encoding/json"
	"fmt"
	"log"

	"github.com/tailfield/tailfield/framework/result"
)

// A Result is what result.json holds, so a program can read that file without running a plugin.
func Example() {
	const stored = `{"selected": "t", "models": [
		{"name": "t", "status": "converged"},
		{"name": "gaussian", "status": "converged", "differences": {"bic": {"estimate": 31, "interval": [-4, 70]}}}]}`
	var r result.Result
	if err := json.Unmarshal([]byte(stored), &r); err != nil {
		log.Fatal(err)
	}
	fmt.Println("trusted:", r.Model(r.Selected).Status.Trusted())
	fmt.Println("the Gaussian copula against it:", r.Model("gaussian").Differences.BIC.Standing())
	// Output:
	// trusted: true
	// the Gaussian copula against it: unclear
}
