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
	const stations, dates = 20, 100
	rng := rand.New(rand.NewPCG(seed, 8))
	m := framework.Model{Omega: framework.NewMatrix(stations, stations), Parameters: values}
	for j := range stations {
		m.Sites = append(m.Sites, framework.NewSite(geo.Frame{Planar: true}, fmt.Sprint("s", j), orb.Point{rng.Float64(), rng.Float64()}, nil))
	}
	for i := range m.Omega.Data {
		m.Omega.Data[i] = math.Exp(-math.Pow(m.Sites[i/stations].Distance(m.Sites[i%stations])/0.5, 1.5))
	}
	sample, err := family.Simulate(m)
	if err != nil {
		t.Fatal(err)
	}
	z := framework.NewMatrix(dates, stations)
	sample(rng, z)
	var table strings.Builder
	table.WriteString("station,x,y,date,value\n")
	for i, v := range z.Data {
		s := m.Sites[i%stations]
		fmt.Fprintf(&table, "%s,%v,%v,%d,%v\n", s.ID, s.X, s.Y, 1+i/stations, v)
	}
	path = filepath.Join(t.TempDir(), "readings.csv")
	if err := os.WriteFile(path, []byte(table.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}
