package analysis_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/analysis"
)

// A program must first call plugins.Init, in its main.
func Example() {
	ctx := context.Background()
	cfg, err := config.Load("../../examples/colorado/config.yaml", []string{"models=[gaussian, student-t]"})
	if err != nil {
		log.Fatal(err)
	}
	a, err := analysis.Fit(ctx, cfg, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer a.Close()
	fmt.Println("selected:", a.Result.Selected)

	boulder := framework.NewSite(a.Panel().Frame, "Boulder", orb.Point{-105.27, 40.01}, map[string]float64{"elevation": 1650})
	query := analysis.PredictionQuery{Sites: []framework.Site{boulder}, Dates: []string{"1997-07"}, Warn: func(doubt string) { log.Print(doubt) }}
	err = a.Predict(ctx, query, func(_ int, p []framework.Prediction) error {
		fmt.Printf("July 1997: about %.0f °C\n", p[0].Estimate)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// selected: student-t
	// July 1997: about 30 °C
}

// Run is the command of that name, and Open reads the folder that it wrote.
func ExampleOpen() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "results")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	cfg, err := config.Load("../../examples/colorado/config.yaml", []string{"models=[gaussian]"})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := analysis.Run(ctx, cfg, dir, analysis.Options{}); err != nil {
		log.Fatal(err)
	}

	a, err := analysis.Open(dir, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer a.Close()
	tails, err := a.Tails(ctx, analysis.TailQuery{Stations: []string{"028468", "050454"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(tails[0].Model, "has the upper tail coefficient", *tails[0].Upper.Lambda)
	// Output: gaussian has the upper tail coefficient 0
}

// A fit of the years up to 1995 is applied to the later readings, and gives each station's yearly means with its gaps filled.
func ExampleAnalysis_Aggregate() {
	ctx := context.Background()
	cfg, err := config.Load("../../examples/colorado/config.yaml", []string{"models=[gaussian]", "data.to=1995"})
	if err != nil {
		log.Fatal(err)
	}
	a, err := analysis.Fit(ctx, cfg, analysis.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer a.Close()
	warnings, err := a.AddReadings(ctx, analysis.Readings{Files: []string{"../../examples/colorado/observations.csv"}})
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range warnings {
		log.Print(warning)
	}
	var years, uncertain int
	err = a.Aggregate(ctx, analysis.AggregateQuery{By: "year"}, func(mean analysis.Aggregate) error {
		if years++; mean.SD > 0 {
			uncertain++
		}
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d yearly means, of which %d rest on a filled gap\n", years, uncertain)
	// Output: 975 yearly means, of which 21 rest on a filled gap
}
