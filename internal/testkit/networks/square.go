// Package networks simulates station networks whose truth is known.
package networks

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

// Square draws 20 sites on the unit square and 100 dates, with the covariance of the paper's study.
func Square(t testing.TB, family framework.Copula, values framework.Values, seed uint64) (path string) {
	rng := rand.New(rand.NewPCG(seed, 8))
	sites, z := draw(t, family, values, rng, 20, 100, func(distance float64) float64 { return math.Exp(-math.Pow(distance/0.5, 1.5)) })
	return write(t, sites, z, func(row int) string { return fmt.Sprint(1 + row) })
}

// draw returns sites on the unit square, and their normal scores.
func draw(t testing.TB, family framework.Copula, values framework.Values, rng *rand.Rand, stations, dates int, correlation func(distance float64) float64) ([]framework.Site, framework.Matrix) {
	m := framework.Model{Omega: framework.NewMatrix(stations, stations), Parameters: values}
	for j := range stations {
		m.Sites = append(m.Sites, framework.NewSite(geo.Frame{Planar: true}, fmt.Sprint("s", j), orb.Point{rng.Float64(), rng.Float64()}, nil))
	}
	for i := range m.Omega.Data {
		m.Omega.Data[i] = correlation(m.Sites[i/stations].Distance(m.Sites[i%stations]))
	}
	for j := range stations {
		m.Omega.Set(j, j, 1)
	}
	sample, err := family.Simulate(m)
	if err != nil {
		t.Fatal(err)
	}
	z := framework.NewMatrix(dates, stations)
	sample(rng, z)
	return m.Sites, z
}

func write(t testing.TB, sites []framework.Site, readings framework.Matrix, date func(row int) string) (path string) {
	var table strings.Builder
	table.WriteString("station,x,y,date,value\n")
	for i, v := range readings.Data {
		if s := sites[i%len(sites)]; !math.IsNaN(v) {
			fmt.Fprintf(&table, "%s,%v,%v,%s,%v\n", s.ID, s.X, s.Y, date(i/len(sites)), v)
		}
	}
	path = filepath.Join(t.TempDir(), "readings.csv")
	if err := os.WriteFile(path, []byte(table.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}
