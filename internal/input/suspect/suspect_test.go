package suspect

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/geo"
	"github.com/tailfield/tailfield/internal/input/dataset"
)

// readings simulates 12 stations that share their weather. If faulty, s03 has a
// wild reading, s05 a repeat that disagrees, and s07 reports a day late.
func readings(faulty bool) string {
	random := rand.New(rand.NewPCG(3, 4))
	var text strings.Builder
	text.WriteString("station,date,value,x,y\n")
	for day := range 90 {
		weather := 5 * random.NormFloat64()
		for j := range 12 {
			write := func(day int, v float64) {
				fmt.Fprintf(&text, "s%02d,%s,%.2f,%d,%d\n", j, framework.Day.Format(day), v, j%4, j/4)
			}
			switch v := weather + float64(3*j) + random.NormFloat64(); {
			case faulty && j == 3 && day == 20:
				write(day, v-25)
			case faulty && j == 5 && day == 30:
				write(day, v-6)
				write(day, v+6)
			case faulty && j == 7:
				write(day+1, v)
			default:
				write(day, v)
			}
		}
	}
	return text.String()
}

// find lists the suspects' kinds and config lines, after a line is added under data.
func find(t *testing.T, text, line string) []string {
	t.Helper()
	dir := t.TempDir()
	for name, contents := range map[string]string{"obs.csv": text, "c.yaml": "data:\n  observations: obs.csv\n  " + line} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(contents), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	cfg, err := config.Load(filepath.Join(dir, "c.yaml"), nil)
	if err != nil {
		t.Fatal(err)
	}
	d, err := dataset.Read(cfg)
	if err != nil {
		t.Fatal(err)
	}
	var found []string
	for _, s := range Find(d) {
		found = append(found, s.Kind+" "+s.Config)
	}
	return found
}

func TestEachPlantedFaultIsFoundAndItsLineMendsIt(t *testing.T) {
	want := []string{
		`outlier exclude: [{station: "s03", dates: [1970-01-21]}]`,
		`repeats exclude: [{station: "s05", dates: [1970-01-31]}]`,
		`shift shift: {"s07": -1}`,
	}
	if got := find(t, readings(true), ""); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Fatalf("got %q", got)
	}
	for _, suspect := range want {
		_, line, _ := strings.Cut(suspect, " ")
		if left := find(t, readings(true), line); len(left) != 2 || strings.Contains(fmt.Sprint(left), line) {
			t.Errorf("after %s: %q", line, left)
		}
	}
}

func TestSoundOrTinyNetworksHaveNoSuspects(t *testing.T) {
	for _, text := range []string{readings(false), "station,date,value,x,y\na,1,2,0,0"} {
		if got := find(t, text, ""); got != nil {
			t.Errorf("got %q", got)
		}
	}
}

func TestRoundingMakesNoOutliersAndHidesNone(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var text strings.Builder
	text.WriteString("station,date,value,x,y\n")
	for day := range 90 {
		weather := 5 * random.NormFloat64()
		for j := range 12 {
			v := weather + 0.2*random.NormFloat64()
			if j == 3 && day == 20 {
				v += 10
			}
			fmt.Fprintf(&text, "s%02d,%s,%.0f,%d,%d\n", j, framework.Day.Format(day), v, j%4, j/4)
		}
	}
	if got := find(t, text.String(), ""); len(got) != 1 || !strings.Contains(got[0], "s03") {
		t.Errorf("got %q, want the one reading of s03", got)
	}
}

func TestAStationFarFromAllOthersIsPointedOut(t *testing.T) {
	for last, want := range map[orb.Point]string{
		{3, 52}: "is a sign wrong?", {52, -3}: "swapped?", {40, 10}: "km from most of them", {-1.5, 53}: "", {-3, 54}: "",
	} {
		points := []orb.Point{{-3, 52}, {-4, 52.5}, {-2.5, 51.5}, {-3.5, 51}, {-2, 52.2}, {-3, 53}, last}
		p := &framework.Panel{Frame: geo.Geographic(points)}
		for j, point := range points {
			p.Stations = append(p.Stations, framework.NewSite(p.Frame, fmt.Sprint(j), point, nil))
		}
		found := findStrays(p)
		if want == "" && found != nil || want != "" && (len(found) != 1 || found[0].Station != "6" || !strings.HasSuffix(found[0].Reason, want)) {
			t.Errorf("%v: got %v", last, found)
		}
	}
}
