package layer

import (
	"strings"

	"github.com/tailfield/tailfield/internal/input/cf"
)

// IsChance reports whether the layer of a name is a probability, and so has not the data's units.
func IsChance(name string) bool {
	return strings.HasPrefix(name, "above_") || strings.HasPrefix(name, "below_")
}

// Variables describes the layers for a NetCDF file.
func (s *Set) Variables(units, cellMethods string) (variables []cf.Layer) {
	for _, name := range s.names {
		v := cf.Layer{Name: name, LongName: name, Units: units, CellMethods: cellMethods}
		switch {
		case IsChance(name):
			v.LongName, v.Units = "chance of lying "+strings.Replace(name, "_", " ", 1), "1"
		case name == "sd":
			v.LongName = "predictive standard deviation"
		case strings.HasPrefix(name, "q"):
			v.LongName = "predictive quantile at " + name[1:]
		}
		variables = append(variables, v)
	}
	return variables
}
