package interpolate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/interpolate"
)

// bell is a normal law, and the margin that gives it to every site and time.
type bell struct{ mean, sd float64 }

func (n bell) Value(z float64) float64              { return n.mean + n.sd*z }
func (n bell) Score(y float64) float64              { return (y - n.mean) / n.sd }
func (n bell) At(framework.Site, int) framework.Law { return n }
func (bell) Summary() framework.MarginSummary       { return framework.MarginSummary{} }

// An analysis builds the Field. Here the site has a correlation of 0.8 with one station, whose normal score is 1.
func ExampleDistribution() {
	field := framework.Field{
		Panel:  &framework.Panel{Calendar: framework.Calendar{Times: []int{0}}},
		Margin: bell{mean: 20, sd: 5},
		Conditional: func(_ context.Context, _ []framework.Site, _ []int, emit func(int, []framework.Law) error) error {
			return emit(0, []framework.Law{bell{mean: 0.8, sd: 0.6}})
		},
	}
	show := func(_ int, p []framework.Prediction) error {
		fmt.Printf("%.1f ± %.1f\n", p[0].Estimate, p[0].SD)
		return nil
	}
	if err := (interpolate.Distribution{}).Interpolate(context.Background(), field, []framework.Site{{}}, []int{0}, show); err != nil {
		log.Fatal(err)
	}
	// Output: 24.0 ± 3.0
}
