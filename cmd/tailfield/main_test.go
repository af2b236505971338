package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/numeric/gauss"
	"github.com/tailfield/tailfield/plugins"
)

// asProgram makes the test binary the command itself, for tests that need it as a process.
// Its prefix takes it into a Slurm job's script.
const asProgram = "TAILFIELD_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	plugins.Init()
	servePart(os.Getenv(asPart))
	if os.Getenv(asProgram) != "" {
		armKill()
		main()
	}
	os.Exit(m.Run())
}

// call runs a command line in this process, with real plugin processes.
func call(t testing.TB, args ...string) (stdout, stderr string, code int) {
	t.Helper()
	var out, errs bytes.Buffer
	code = execute(t.Context(), args, &out, &errs)
	return out.String(), errs.String(), code
}

// process returns a command line as a process of its own.
func process(t testing.TB, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = append(os.Environ(), asProgram+"=1")
	return cmd
}

// succeed is call for a command that must exit with 0. It returns the standard output.
func succeed(t testing.TB, args ...string) string {
	t.Helper()
	stdout, stderr, code := call(t, args...)
	if code != 0 {
		t.Fatalf("tailfield %s exited with %d:\n%s", strings.Join(args, " "), code, stderr)
	}
	return stdout
}

// refuse is call for a command that must exit with 2, and say all of some phrases.
func refuse(t testing.TB, args []string, phrases ...string) {
	t.Helper()
	_, stderr, code := call(t, args...)
	for _, phrase := range phrases {
		if code != 2 || !strings.Contains(stderr, phrase) {
			t.Errorf("tailfield %s exited with %d, want 2 and %q:\n%s", strings.Join(args, " "), code, phrase, stderr)
		}
	}
}

func writeFile(t testing.TB, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func readFile(t testing.TB, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func readResult(t testing.TB, dir string) *result.Result {
	t.Helper()
	r := new(result.Result)
	if err := json.Unmarshal([]byte(readFile(t, dir, "result.json")), r); err != nil {
		t.Fatal(err)
	}
	return r
}

// A record is a row of CSV, by the names of the header.
type record map[string]string

func (r record) number(t testing.TB, column string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		t.Fatalf("column %s of %v: %v", column, r, err)
	}
	return v
}

func parseCSV(t testing.TB, text string) (records []record) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) == 0 {
		t.Fatalf("not CSV with a header: %v\n%s", err, text)
	}
	for _, row := range rows[1:] {
		r := record{}
		for j, name := range rows[0] {
			r[name] = row[j]
		}
		records = append(records, r)
	}
	return records
}

// smallNetwork writes stations.csv and observations.csv of a seeded Gaussian field into a new folder: stations s0, s1, …
// between 10 and 12 °E and 45 and 47 °N with elevations, daily from 2001-01-01, with 3% gaps. It
// returns a config that names them, and has the given further lines.
func smallNetwork(t testing.TB, stations, days int, more string) (config string) {
	t.Helper()
	rng, dir := rand.New(rand.NewPCG(11, 12)), t.TempDir()
	table, places := "station,lon,lat,elevation\n", make([][3]float64, stations)
	for i := range places {
		places[i] = [3]float64{10 + 2*rng.Float64(), 45 + 2*rng.Float64(), 1000 * rng.Float64()}
		table += fmt.Sprintf("s%d,%.4f,%.4f,%.0f\n", i, places[i][0], places[i][1], places[i][2])
	}
	omega, z := framework.NewMatrix(stations, stations), framework.NewMatrix(days, stations)
	for i, a := range places {
		for j, b := range places {
			omega.Set(i, j, 0.95*math.Exp(-math.Hypot(a[0]-b[0], a[1]-b[1])/1.5))
		}
		omega.Set(i, i, 1)
	}
	sample, err := gauss.Sampler(omega)
	if err != nil {
		t.Fatal(err)
	}
	sample(rng, z)
	var readings strings.Builder
	readings.WriteString("station,date,value\n")
	first, _ := framework.Day.Parse("2001-01-01")
	for i, place := range places {
		anomaly := 0.0
		for day := range days {
			if anomaly = 0.5*anomaly + 3*z.At(day, i); rng.Float64() > 0.03 {
				fmt.Fprintf(&readings, "s%d,%s,%.3f\n", i, framework.Day.Format(first+day), 5-0.006*place[2]+anomaly)
			}
		}
	}
	writeFile(t, dir, "stations.csv", table)
	writeFile(t, dir, "observations.csv", readings.String())
	return writeFile(t, dir, "config.yaml", "data:\n  stations: stations.csv\n  observations: observations.csv\n"+more)
}
