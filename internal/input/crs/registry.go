package crs

import (
	"cmp"
	_ "embed"
	"strconv"
	"strings"
	"sync"
)

// The units of geographic systems: degrees from Greenwich, and any other angle or meridian.
const degree, angle = "degree", "angle"

//go:embed epsg.txt
var registryText string

type registry struct {
	units map[int]string
	// plain maps a system with heights, or an unofficial code, to the code of its x and y.
	plain map[int]int
}

var known = sync.OnceValue(func() registry {
	const webMercator = 3857
	r := registry{map[int]string{}, map[int]int{900913: webMercator, 102100: webMercator, 3785: webMercator}}
	for line := range strings.Lines(registryText) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		fields := strings.Fields(line)
		for _, codes := range fields[1:] {
			first, last, _ := strings.Cut(codes, "-")
			for code := number(first); code <= number(cmp.Or(last, first)); code++ {
				if horizontal := number(fields[0]); horizontal != 0 {
					r.plain[code] = horizontal
				} else {
					r.units[code] = fields[0]
				}
			}
		}
	}
	return r
})

func number(digits string) int {
	n, err := strconv.Atoi(digits)
	if err != nil {
		return 0
	}
	return n
}
