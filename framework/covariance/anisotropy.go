package covariance

import (
	"math"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
)

const degree = math.Pi / 180

// A stretch is log(ratio)·(cos 2θ, sin 2θ), for an ellipse of equal correlation whose
// long axis is ratio times its short one, and lies θ anticlockwise from the east.
// Unlike the ratio and the angle it is smooth at isotropy, and does not wrap round.
type stretch struct{ east, northeast float64 }

// A form is the quadratic form ee·e² + 2·en·e·n + nn·n² of a step e to the east and n to the north.
type form struct{ ee, en, nn float64 }

func (f form) of(e, n float64) float64 { return f.ee*e*e + 2*f.en*e*n + f.nn*n*n }

// metric is the squared distance: exp(−S) for S = [east, northeast; northeast, −east].
// Since S² = r²·I, that is cosh r·I − (sinh r/r)·S.
func (s stretch) metric() form {
	r := math.Hypot(s.east, s.northeast)
	cosh, sinhc := math.Cosh(r), sinhOver(r)
	return form{ee: cosh - sinhc*s.east, en: -sinhc * s.northeast, nn: cosh + sinhc*s.east}
}

// chain turns derivatives by the entries of the metric into those by the stretch. It counts en twice, as a matrix does.
func (s stretch) chain(by form) (east, northeast float64) {
	r := math.Hypot(s.east, s.northeast)
	sinhc, bend := sinhOver(r), 1.0/3+r*r/30 // (sinh r/r)′/r
	if r > 1e-2 {
		bend = (math.Cosh(r) - sinhc) / (r * r)
	}
	alongEast, alongNortheast := by.ee-by.nn, 2*by.en
	radial := sinhc*(by.ee+by.nn) - bend*(s.east*alongEast+s.northeast*alongNortheast)
	return s.east*radial - sinhc*alongEast, s.northeast*radial - sinhc*alongNortheast
}

func sinhOver(r float64) float64 {
	if r == 0 {
		return 1
	}
	return math.Sinh(r) / r
}

// apply moves a place, given as east, north and up, to where plain distances are those of the metric.
func (s stretch) apply(p [3]float64) [3]float64 {
	root := stretch{s.east / 2, s.northeast / 2}.metric()
	return [3]float64{root.ee*p[0] + root.en*p[1], root.en*p[0] + root.nn*p[1], p[2]}
}

// ellipse returns the ratio of the axes, and the long one's direction in degrees clockwise from the north. A circle has none.
func (s stretch) ellipse() framework.Values {
	if s == (stretch{}) {
		return framework.Values{Names: []string{"axis_ratio"}, Numbers: []float64{1}}
	}
	ratio := math.Exp(math.Hypot(s.east, s.northeast))
	azimuth := math.Mod(90-math.Atan2(s.northeast, s.east)/degree/2, 180)
	return framework.Values{Names: []string{"axis_ratio", "azimuth"}, Numbers: []float64{ratio, azimuth}}
}

// A compass holds the unit vectors east, north and up. On the Earth they are those at the
// stations' centre: one linear map of all chords keeps every correlation function valid.
type compass [3][3]float64

func compassOf(stations []framework.Site) compass {
	points := make([]orb.Point, len(stations))
	for i, s := range stations {
		if s.Position != (geo.Frame{}).Position(s.Point) {
			return compass{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
		}
		points[i] = s.Point
	}
	centre := geo.Geographic(points).Centre
	sinLon, cosLon := math.Sincos(centre.Lon() * degree)
	sinLat, cosLat := math.Sincos(centre.Lat() * degree)
	return compass{
		{-sinLon, cosLon, 0},
		{-sinLat * cosLon, -sinLat * sinLon, cosLat},
		{cosLat * cosLon, cosLat * sinLon, sinLat},
	}
}

// locate returns a site's place as east, north and up.
func (c *compass) locate(s framework.Site) (place [3]float64) {
	for k := range c {
		place[k] = floats.Dot(c[k][:], s.Position[:])
	}
	return place
}

// stretchParameters allows a ratio of 20 along either axis. Stations on one line show no direction, and hold both at 0.
func stretchParameters(places [][3]float64) []framework.Parameter {
	east, north := make([]float64, len(places)), make([]float64, len(places))
	for i, p := range places {
		east[i], north[i] = p[0], p[1]
	}
	ee, nn, en := stat.Variance(east, nil), stat.Variance(north, nil), stat.Covariance(east, north, nil)
	spread := ee*nn-en*en > 1e-4*(ee+nn)*(ee+nn)
	return []framework.Parameter{
		{Name: "stretch_east", Lower: -3, Upper: 3, Fixed: !spread},
		{Name: "stretch_northeast", Lower: -3, Upper: 3, Fixed: !spread},
	}
}

// stretched returns the stations' pairs with the distances of a stretch.
func (k *kernel) stretched(plain []pair, s stretch) []pair {
	metric, pairs := s.metric(), make([]pair, 0, len(plain))
	for i, a := range k.located {
		for _, b := range k.located[:i] {
			up := a[2] - b[2]
			across2 := metric.of(a[0]-b[0], a[1]-b[1]) + up*up
			pairs = append(pairs, pair{across2, plain[len(pairs)].rise2, math.Log(across2) / 2})
		}
	}
	return pairs
}

// byMetric sums, over the pairs, the derivatives by the entries of the metric.
func (k *kernel) byMetric(links []link, byOmega framework.Matrix) (sum form) {
	for i, a := range k.located {
		for j, g := range byOmega.Row(i)[:i] {
			e, n := a[0]-k.located[j][0], a[1]-k.located[j][1]
			bySquare := g * links[j].byX / (2 * links[j].square)
			sum.ee += bySquare * e * e
			sum.en += bySquare * e * n
			sum.nn += bySquare * n * n
		}
		links = links[i:]
	}
	return sum
}

// Derived gives the ellipse of an anisotropic kernel, which is easier to read than its stretch.
func (k *kernel) Derived(p framework.Values) framework.Values {
	if !k.anisotropic {
		return framework.Values{}
	}
	return k.setting(p).stretch.ellipse()
}
