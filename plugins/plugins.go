// Package plugins holds the list of the built-in copula families.
package plugins

import (
	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/host"
	"github.com/tailfield/tailfield/plugins/factor"
	"github.com/tailfield/tailfield/plugins/gaussian"
	"github.com/tailfield/tailfield/plugins/groupedt"
	"github.com/tailfield/tailfield/plugins/huserwadsworth"
	"github.com/tailfield/tailfield/plugins/m1"
	"github.com/tailfield/tailfield/plugins/m2"
	"github.com/tailfield/tailfield/plugins/skewt"
	"github.com/tailfield/tailfield/plugins/studentt"
)

// Builtin returns the built-in families.
func Builtin() []framework.Copula {
	return []framework.Copula{
		m1.Family, m2.Family, factor.Family, gaussian.Family,
		groupedt.Family, studentt.Family, skewt.Family, huserwadsworth.Family,
	}
}

// PaperModels returns the four models that the paper compares.
func PaperModels() []config.Model {
	return []config.Model{
		{Name: "M1", Family: "m1"}, {Name: "M2", Family: "m2", Reflect: true},
		{Name: "M3", Family: "factor"}, {Name: "M4", Family: "gaussian"},
	}
}

// DefaultModels returns the models of a config that names none. They have M2 for either tail.
func DefaultModels() []config.Model {
	return []config.Model{
		{Name: "M1", Family: "m1"}, {Name: "M2-upper", Family: "m2"}, {Name: "M2-lower", Family: "m2", Reflect: true},
		{Name: "M3", Family: "factor"}, {Name: "M4", Family: "gaussian"},
		{Name: "grouped-t", Family: "grouped-t"}, {Name: "student-t", Family: "student-t"}, {Name: "skew-t", Family: "skew-t"},
	}
}

// Init must be the first call in the main or TestMain of a program that fits a
// built-in family, or one in R. Every family runs in a process of its own, which for these is
// the same program started again: there, Init serves the family and never returns.
func Init() { host.ServeIfChild(Builtin()) }
