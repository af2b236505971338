// Package fuzzing sets up the fuzz targets of readers.
package fuzzing

import (
	"flag"
	"testing"
)

// ShrinkBriefly limits the tries at shortening each new input, unless -fuzzminimizetime is given.
// A file of a few kilobytes would take the whole default minute, in which nothing else is tried.
func ShrinkBriefly(f *testing.F) {
	const name = "test.fuzzminimizetime"
	given := false
	flag.Visit(func(set *flag.Flag) { given = given || set.Name == name })
	if given {
		return
	}
	if err := flag.Set(name, "20x"); err != nil {
		f.Fatal(err)
	}
}
