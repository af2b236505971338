package covariance_test

import (
	"fmt"
	"log"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/geo"
)

func ExampleNew() {
	family, err := covariance.New(config.Covariance{Family: "powered-exponential", Nugget: new(true)})
	if err != nil {
		log.Fatal(err)
	}
	plane := geo.Frame{Planar: true}
	stations := []framework.Site{
		framework.NewSite(plane, "a", orb.Point{0, 0}, nil),
		framework.NewSite(plane, "b", orb.Point{30, 40}, nil),
	}
	kernel, err := family.For(stations)
	if err != nil {
		log.Fatal(err)
	}
	values := framework.Values{Names: []string{"range", "power", "nugget"}, Numbers: []float64{50, 1, 0.1}}
	fmt.Printf("%.3f\n", kernel.Between(values, stations[:1], stations).Data)
	// Output: [0.900 0.331]
}
