package report

import (
	"fmt"
	"html/template"
	"math"
	"strings"

	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/crs"
)

// markup formats the package's own HTML. Its string arguments may be users' text, and are escaped.
func markup(format string, args ...any) template.HTML {
	for i, arg := range args {
		if text, ok := arg.(string); ok {
			args[i] = template.HTMLEscapeString(text)
		}
	}
	return template.HTML(fmt.Sprintf(format, args...))
}

// value is NaN for a number that is absent. All that writes numbers leaves NaN blank.
func value(v *float64) float64 {
	if v == nil {
		return math.NaN()
	}
	return *v
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// inUnits adds the readings' units to a label.
func (in *Input) inUnits(label string) string { return withUnits(label, in.Data.Units) }

func withUnits(label, units string) string {
	if units == "" {
		return label
	}
	return label + " (" + units + ")"
}

// capital is for the page's own words, which are ASCII.
func capital(word string) string { return strings.ToUpper(word[:1]) + word[1:] }

// unit is what the data have one of at each place.
func (in *Input) unit() string {
	if in.snapshot() {
		return "sample"
	}
	return "station"
}

// stationName is an id, with any name that the stations' file gives.
func (in *Input) stationName(id string) string { return withUnits(id, in.Names[id]) }

func (in *Input) distance(d float64) string {
	return words.Significant(d, 3) + " " + crs.DistanceUnit(in.Training.Frame)
}

// sentence finishes a message for the page. It keeps the first word as it is, which may be a name or a key.
func sentence(text string) string {
	first, _, _ := strings.Cut(text, " ")
	switch first {
	case "the", "a", "no", "for", "station", "under", "every", "some", "only":
		text = capital(text)
	}
	return strings.TrimSuffix(text, ".") + "."
}

func sentences(texts []string) (out []string) {
	for _, text := range texts {
		out = append(out, sentence(text))
	}
	return out
}

func (in *Input) distanceLabel() string {
	return "distance (" + crs.DistanceUnit(in.Training.Frame) + ")"
}
