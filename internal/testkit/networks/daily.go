package networks

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/plugins/gaussian"
)

// A Daily is the whole truth of a network, from which a test takes the readings that it wants.
type Daily struct {
	Sites []framework.Site
	// Values has a row per day from 2001-01-01.
	Values framework.Matrix
}

// NewDaily draws temperatures that no covariance of places explains. Each station has a lasting offset, an error that
// lasts for days, and one of three exposures, whose weather it shares with distant stations and not with its neighbours.
func NewDaily(t testing.TB, stations, days int, seed uint64) Daily {
	rng := rand.New(rand.NewPCG(seed, 7))
	sites, z := draw(t, gaussian.Family, framework.Values{}, rng, stations, days, func(distance float64) float64 { return math.Exp(-distance / 3) })
	exposures := framework.NewMatrix(days, 3)
	for i := range exposures.Data {
		exposures.Data[i] = rng.NormFloat64()
	}
	for j, s := range sites {
		offset, weather, own := rng.NormFloat64(), 0.0, rng.NormFloat64()
		for day := range days {
			weather, own = 0.6*weather+2.5*z.At(day, j), 0.8*own+0.6*rng.NormFloat64()
			z.Set(day, j, 9-3*s.Y-8*math.Cos(2*math.Pi*float64(day)/365)+offset+weather+0.7*own+0.7*exposures.At(day, j%3))
		}
	}
	return Daily{sites, z}
}

// Date is that of a day.
func (Daily) Date(day int) string {
	const first = 11323
	return framework.Day.Format(first + day)
}

// Readings returns a long table of the values that are wanted.
func (d Daily) Readings(wanted func(day, station int) bool) string {
	var table strings.Builder
	table.WriteString("station,date,value\n")
	for i, v := range d.Values.Data {
		if day, j := i/len(d.Sites), i%len(d.Sites); wanted(day, j) {
			fmt.Fprintf(&table, "%s,%s,%.3f\n", d.Sites[j].ID, d.Date(day), v)
		}
	}
	return table.String()
}

// Places returns a table of the stations from one number up to another.
func (d Daily) Places(from, to int) string {
	table := "station,x,y\n"
	for _, s := range d.Sites[from:to] {
		table += fmt.Sprintf("%s,%v,%v\n", s.ID, s.X, s.Y)
	}
	return table
}

// Truth returns the value of a station on a date.
func (d Daily) Truth(station, date string) float64 {
	var j int
	_, _ = fmt.Sscanf(station, "s%d", &j)
	day, _ := framework.Day.Parse(date)
	first, _ := framework.Day.Parse(d.Date(0))
	return d.Values.At(day-first, j)
}
