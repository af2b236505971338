package config_test

import (
	"fmt"
	"log"

	"github.com/tailfield/tailfield/config"
)

func ExampleLoad() {
	// The overrides are those of --set, and beat the file and the environment.
	cfg, err := config.Load("../examples/ozone/config.yaml", []string{"margin.ar=1", "models=[m2, {family: m2, reflect: true}]"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("lags:", *cfg.Margin.AR)
	for _, m := range cfg.Models {
		fmt.Println(m.Name)
	}
	// Output:
	// lags: 1
	// m2
	// m2-reflected
}
