package geo_test

import (
	"fmt"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/geo"
)

func ExampleIndex_Nearest() {
	names := []string{"Denver", "Pueblo", "Grand Junction"}
	points := []orb.Point{{-104.99, 39.74}, {-104.61, 38.25}, {-108.55, 39.06}}
	frame := geo.Geographic(points)
	var positions [][3]float64
	for _, p := range points {
		positions = append(positions, frame.Position(p))
	}
	boulder := frame.Position(orb.Point{-105.27, 40.01})
	for _, n := range geo.NewIndex(positions).Nearest(boulder, 2, nil) {
		fmt.Printf("%s, %.0f km\n", names[n.Station], n.Distance)
	}
	// Output:
	// Denver, 38 km
	// Pueblo, 204 km
}
