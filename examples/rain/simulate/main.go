// Command simulate writes the rain example's files into the current folder.
package main

import (
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"time"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/plugins/studentt"
)

const (
	stations, days = 32, 365
	width, height  = 160, 120 // km
)

// elevation is a ridge that runs from the south-west to the north-east, in m.
func elevation(x, y float64) float64 {
	across := (x - y - 20) / 35
	return math.Round(150 + 1100*math.Exp(-across*across)*(0.7+0.3*math.Sin(x/18)))
}

func main() {
	rng := rand.New(rand.NewPCG(1, 2))
	sites := make([]framework.Site, stations)
	list := "station,x,y,elevation\n"
	for j := range sites {
		x, y := math.Round(width*rng.Float64()), math.Round(height*rng.Float64())
		sites[j] = framework.NewSite(geo.Frame{Planar: true}, fmt.Sprintf("G%02d", j+1), orb.Point{x, y}, nil)
		list += fmt.Sprintf("%s,%g,%g,%g\n", sites[j].ID, x, y, elevation(x, y))
	}
	terrain := "x,y,elevation\n"
	for y := 2.0; y < height; y += 4 {
		for x := 2.0; x < width; x += 4 {
			terrain += fmt.Sprintf("%g,%g,%g\n", x, y, elevation(x, y))
		}
	}
	write := func(name, text string) error { return os.WriteFile(name, []byte(text), 0o644) }
	if err := errors.Join(write("stations.csv", list), write("elevation.csv", terrain), write("observations.csv", readings(rng, sites))); err != nil {
		log.Fatal(err)
	}
}

// weather returns normal scores that have Student's t copula, and persist from day to day.
func weather(rng *rand.Rand, sites []framework.Site) framework.Matrix {
	const persistence = 0.35
	m := framework.Model{Sites: sites, Omega: framework.NewMatrix(stations, stations), Parameters: framework.Values{Names: []string{"nu"}, Numbers: []float64{6}}}
	for j, a := range sites {
		for k, b := range sites {
			m.Omega.Set(j, k, 0.95*math.Exp(-a.Distance(b)/300))
		}
		m.Omega.Set(j, j, 1)
	}
	sample, err := studentt.Family.Simulate(m)
	if err != nil {
		log.Fatal(err)
	}
	z := framework.NewMatrix(days, stations)
	sample(rng, z)
	for i := stations; i < len(z.Data); i++ {
		z.Data[i] = persistence*z.Data[i-stations] + math.Sqrt(1-persistence*persistence)*z.Data[i]
	}
	return z
}

// readings have a wet winter, more rain on the ridge, a climate for each gauge, and gaps.
func readings(rng *rand.Rand, sites []framework.Site) string {
	z, own := weather(rng, sites), make([]float64, stations)
	var text strings.Builder
	text.WriteString("date")
	for j, s := range sites {
		own[j] = elevation(s.X, s.Y)/1000 + 0.2*rng.NormFloat64()
		text.WriteString("," + s.ID)
	}
	for day := range days {
		text.WriteString(time.Date(2021, 1, 1+day, 0, 0, 0, 0, time.UTC).Format("\n2006-01-02"))
		winter := math.Cos(2 * math.Pi * float64(day) / 365)
		for j, score := range z.Row(day) {
			wet, amount := distuv.UnitNormal.CDF(-0.55+0.35*winter+0.3*own[j]), 0.0
			if beyond := distuv.UnitNormal.Survival(score) / wet; beyond < 1 {
				amount = 0.1 + 5*math.Exp(0.45*own[j]-0.15*winter)*math.Pow(-math.Log(beyond), 1.3)
			}
			if text.WriteString(","); rng.Float64() > 0.02 {
				fmt.Fprintf(&text, "%g", math.Round(10*amount)/10)
			}
		}
	}
	return text.String() + "\n"
}
