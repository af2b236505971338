package report

import (
	"fmt"
	"html/template"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/tailfield/tailfield/internal/present/chart"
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

func fixed(v float64, decimals int) string {
	if !finite(v) {
		return ""
	}
	text := strconv.FormatFloat(v, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		text = strings.TrimPrefix(text, "-")
	}
	return chart.Minus(text)
}

// significant keeps trailing zeros, and takes an exponent only for the very small and the very large.
func significant(v float64, digits int) string {
	switch size := math.Abs(v); {
	case !finite(v):
		return ""
	case v == 0:
		return "0"
	case size < 1e-4 || size >= 1e7:
		return chart.Minus(strconv.FormatFloat(v, 'e', digits-1, 64))
	default:
		return fixed(v, max(0, digits-1-int(math.Floor(math.Log10(size)))))
	}
}

func percent(share float64) string {
	if !finite(share) {
		return ""
	}
	return fixed(100*share, 1) + "%"
}

// count writes a whole number with its thousands apart.
func count(n int) string {
	if n >= 1000 {
		return fmt.Sprintf("%s,%03d", count(n/1000), n%1000)
	}
	return strconv.Itoa(n)
}

// inUnits adds the readings' units to a label.
func (in *Input) inUnits(label string) string {
	if in.Data.Units == "" {
		return label
	}
	return label + " (" + in.Data.Units + ")"
}

func (in *Input) distance(d float64) string {
	if in.Data.Planar {
		return significant(d, 3)
	}
	return significant(d, 3) + " km"
}

// sentence finishes a message for the page. It keeps the first word as it is, which may be a name or a key.
func sentence(text string) string {
	first, _, _ := strings.Cut(text, " ")
	switch first {
	case "the", "a", "no", "for", "station", "under", "every", "some", "only":
		text = string(unicode.ToUpper(rune(text[0]))) + text[1:]
	}
	return strings.TrimSuffix(text, ".") + "."
}

func sentences(texts []string) (out []string) {
	for _, text := range texts {
		out = append(out, sentence(text))
	}
	return out
}
