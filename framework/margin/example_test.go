package margin_test

import (
	"fmt"
	"log"
	"math"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
)

func ExampleNew() {
	panel := &framework.Panel{
		Stations: []framework.Site{{ID: "a"}},
		Calendar: framework.Calendar{Step: framework.Integer, Times: []int{1, 2, 3, 4, 5}},
		Values:   framework.Matrix{Rows: 5, Cols: 1, Data: []float64{14, 9, math.NaN(), 21, 11}},
	}
	family, err := margin.New(config.Margin{Family: "ranks"})
	if err != nil {
		log.Fatal(err)
	}
	fitted, err := family.Fit(panel)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("normal scores: %.2f\n", margin.Scores(fitted, panel).Data)
	fmt.Printf("median: %.1f\n", fitted.At(panel.Stations[0], 1).Value(0))
	// Output:
	// normal scores: [0.32 -1.15 NaN 1.15 -0.32]
	// median: 12.5
}

// With a slant of 0 and one degree of freedom, the skew-t law is Cauchy's.
func ExampleSkewT() {
	law, err := margin.SkewT(10, 2, 0, 1)
	if err != nil {
		log.Fatal(err)
	}
	const upperQuartile = 0.6744897501960817
	fmt.Printf("%.3f\n", law.Value(upperQuartile))
	// Output: 12.000
}
