package crs

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tailfield/tailfield/internal/base/charset"
)

// Beside returns the system in the .prj file beside a file, if there is one.
func Beside(path string) System {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	for _, ending := range []string{".prj", ".PRJ"} {
		if raw, err := os.ReadFile(stem + ending); err == nil {
			text, _ := charset.Decode(raw)
			return parsePrj(text)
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
	notInName = regexp.MustCompile(`[^a-z0-9]+|zone`)
	zoneName  = regexp.MustCompile(`^(.*(?:utm|mga))(\d\d?)([ns]?)$`)
)

func parsePrj(text string) System {
	if m := wktCode.FindStringSubmatch(text); m != nil {
		return Code(number(m[1]))
	}
	if m := arcInfo.FindStringSubmatch(text); m != nil {
		return System{Name: "the projection " + m[1], Degrees: strings.EqualFold(m[1], "geographic"), described: true}
	}
	m := wktStart.FindStringSubmatch(text)
	if m == nil {
		return System{}
	}
	if code := codeOfName(m[2]); code != 0 {
		return Code(code)
	}
	return System{Name: `"` + m[2] + `"`, Degrees: strings.EqualFold(m[1][:3], "GEO"), described: true}
}

// zones are the families of UTM zones by ESRI's names. A zone's code is base plus its number.
var zones = map[string]struct{ base, first, last int }{
	"wgs1984utmn":  {32600, 1, 60},
	"wgs1984utms":  {32700, 1, 60},
	"etrs1989utmn": {25800, 28, 38},
	"nad1983utmn":  {26900, 1, 23},
	"nad1927utmn":  {26700, 1, 22},
	"ed1950utmn":   {23000, 28, 38},
	"gda1994mga":   {28300, 48, 58},
	"gda2020mga":   {7800, 46, 59},
}

// grids are ESRI's names of other systems that are much used.
var grids = map[string]int{
	"britishnationalgrid":                  27700,
	"ch1903lv03":                           21781,
	"ch1903lv95":                           2056,
	"etrs1989laea":                         3035,
	"nad1983contiguoususaalbers":           5070,
	"nzgd2000newzealandtransversemercator": 2193,
	"rdnew":                                28992,
	"sweref99tm":                           3006,
	"wgs1984webmercatorauxiliarysphere":    3857,
}

// codeOfName returns 0 for a name that is not listed.
func codeOfName(name string) int {
	name = notInName.ReplaceAllString(strings.ToLower(name), "")
	m := zoneName.FindStringSubmatch(name)
	if m == nil {
		return grids[name]
	}
	family, zone := zones[m[1]+m[3]], number(m[2])
	if zone < family.first || zone > family.last {
		return 0
	}
	return family.base + zone
}

// hasKnownName reports whether a .prj file of a system would have been recognised.
func hasKnownName(epsg int) bool {
	for _, family := range zones {
		if zone := epsg - family.base; zone >= family.first && zone <= family.last {
			return true
		}
	}
	for _, code := range grids {
		if code == epsg {
			return true
		}
	}
	return false
}
