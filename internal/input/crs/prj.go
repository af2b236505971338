package crs

import (
	"cmp"
	_ "embed"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/tailfield/tailfield/internal/base/charset"
)

// Beside returns the system in the .prj file beside a file, if there is one.
func Beside(path string) System {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	for _, ending := range []string{".prj", ".PRJ"} {
		if raw, err := os.ReadFile(stem + ending); err == nil {
			text, _ := charset.Decode(raw)
			return Described(text)
		}
	}
	return System{}
}

var (
	wktStart = regexp.MustCompile(`(?i)\b(PROJCS|PROJCRS|GEOGCS|GEOGCRS|GEODCRS)\s*\[\s*"([^"]*)"`)
	// The parts of a system have codes too, so only that before the last bracket is its own.
	wktCode = regexp.MustCompile(`(?i)(?:AUTHORITY|ID)\s*\[\s*"EPSG"\s*,\s*"?(\d+)"?\s*\]\s*\]\s*$`)
	// ArcInfo wrote lines such as "Projection UTM".
	arcInfo   = regexp.MustCompile(`(?i)^\s*Projection\s+(\w+)`)
	notInName = regexp.MustCompile(`[^a-z0-9+]+`)
)

// Described returns the system that a text spells out, as WKT or as ArcInfo did. It is the zero System for any other text.
func Described(text string) System {
	if m := wktCode.FindStringSubmatch(text); m != nil {
		return Code(number(m[1]))
	}
	if m := arcInfo.FindStringSubmatch(text); m != nil {
		return System{Name: "the projection " + m[1], Degrees: strings.EqualFold(m[1], "geographic"), described: fold(m[0])}
	}
	m := wktStart.FindStringSubmatch(text)
	if m == nil {
		return System{}
	}
	system := System{Name: `"` + m[2] + `"`, Degrees: strings.EqualFold(m[1][:3], "GEO")}
	if code := esri().code[fold(m[2])]; code != 0 {
		system = Code(code)
	}
	system.described = cmp.Or(fold(m[2]), "unnamed")
	return system
}

//go:embed esri.txt
var esriText string

// esriNames are the names that .prj files give projected systems in place of their codes, folded.
type esriNames struct {
	ofCode map[int]string
	code   map[string]int
}

var esri = sync.OnceValue(func() esriNames {
	names := esriNames{map[int]string{}, map[string]int{}}
	for line := range strings.Lines(esriText) {
		digits, name, _ := strings.Cut(line, " ")
		if code := number(digits); code != 0 {
			names.ofCode[code], names.code[fold(name)] = fold(name), code
		}
	}
	return names
})

func fold(name string) string { return notInName.ReplaceAllString(strings.ToLower(name), "") }
