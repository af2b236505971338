package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

// ellipticNetwork writes a field whose range is 60 km along the azimuth 60°, and 20 km
// across it. Its first station is at the origin, and place words the km east and north of that.
func ellipticNetwork(t *testing.T, columns string, place func(east, north float64) string) (dir string) {
	const stations, dates = 16, 250
	rng, places := rand.New(rand.NewPCG(5, 6)), make([][2]float64, stations)
	for i := 1; i < stations; i++ {
		angle, radius := 2*math.Pi*rng.Float64(), 25+25*rng.Float64()
		places[i] = [2]float64{radius * math.Cos(angle), radius * math.Sin(angle)}
	}
	omega, z := framework.NewMatrix(stations, stations), framework.NewMatrix(dates, stations)
	sin, cos := math.Sincos(math.Pi / 3)
	for i, a := range places {
		for j, b := range places {
			east, north := a[0]-b[0], a[1]-b[1]
			omega.Set(i, j, math.Exp(-math.Hypot((east*sin+north*cos)/60, (east*cos-north*sin)/20)))
		}
	}
	must.Get(gauss.Sampler(omega))(rng, z)
	var table strings.Builder
	for i, v := range z.Data {
		at := places[i%stations]
		fmt.Fprintf(&table, "s%d,%s,%d,%.4f\n", i%stations, place(at[0], at[1]), 1+i/stations, v)
	}
	dir = t.TempDir()
	writeFile(t, dir, "readings.csv", "station,"+columns+",date,value\n"+table.String())
	writeFile(t, dir, "sites.csv", fmt.Sprintf("station,%s\nalong,%s\nacross,%s\n", columns, place(5*sin, 5*cos), place(5*cos, -5*sin)))
	return dir
}

func TestAnisotropyIsRecovered(t *testing.T) {
	for columns, place := range map[string]func(east, north float64) string{
		"x,y":     func(east, north float64) string { return fmt.Sprintf("%.3f,%.3f", 500+east, 800+north) },
		"lon,lat": func(east, north float64) string { return fmt.Sprintf("%.5f,%.5f", 20+east/55.6, 60+north/111.2) },
	} {
		dir := ellipticNetwork(t, columns, place)
		out := filepath.Join(dir, "out")
		succeed(t, "run", "--out", out, writeFile(t, dir, "config.yaml", `data: {observations: readings.csv}
margin: {family: normal, ar: 0, trend: 0}
covariance: {nugget: false, anisotropy: true}
prediction: {calibrate: false}
models: [{name: round, family: gaussian, covariance: {anisotropy: false}}, {name: stretched, family: gaussian}]
`))
		r := readResult(t, out)
		m := r.Model("stretched")
		if r.Selected != m.Name || r.Map == nil || r.Model("round").Derived != nil {
			t.Fatalf("%s: %q was selected, and the map is %+v", columns, r.Selected, r.Map)
		}
		for name, want := range map[string]float64{"axis_ratio": 3, "azimuth": 60} {
			if got, e := m.Derived[name], m.StdErrors[name]; !(math.Abs(got-want) < 3*e && e < want/8) {
				t.Errorf("%s: the %s is %.2f ± %.2f, want %g", columns, name, got, e, want)
			}
		}
		if got, e := m.Parameters["range"], m.StdErrors["range"]; !(math.Abs(got-math.Sqrt(60*20)) < 3*e) {
			t.Errorf("%s: the range is %.1f ± %.1f", columns, got, e)
		}
		wantPhrases(t, readFile(t, out, "tables", "parameters.csv"), "stretched,comparison,azimuth")

		// Beside one station the kriging variance is about 1 − ρ², and so follows the ellipse.
		rows := parseCSV(t, succeed(t, "predict", out, "--at", filepath.Join(dir, "sites.csv"), "--date", "9"))
		if along, across := rows[0].number(t, "sd"), rows[1].number(t, "sd"); !(across/along > 1.35 && across/along < 1.75) {
			t.Errorf("%s: the saved model has the sd %.3f along the axis, and %.3f across it", columns, along, across)
		}
	}
}
