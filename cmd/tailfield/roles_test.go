package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/covariance"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/framework/plugin"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

// asPart makes the test binary a margin or covariance plugin; see servePart.
const asPart = "TAILFIELD_TEST_AS_PART"

// writePart writes a plugin that is the test binary in a role, and is named after it.
func writePart(t testing.TB, dir, role string) string {
	t.Helper()
	return writeProgram(t, dir, role, fmt.Sprintf("#!/bin/sh\n%s=%s exec '%s'\n", asPart, role, must.Get(os.Executable())))
}

// servePart serves a role, if there is one: a copy of a built-in part, or KIND-PLACE-FAULT for one that goes wrong in that place.
func servePart(role string) {
	kind, rest, _ := strings.Cut(role, "-")
	place, how, _ := strings.Cut(rest, "-")
	switch {
	case role == "covariance":
		plugin.ServeCovariance(copiedCovariance())
	case kind == "covariance":
		plugin.ServeCovariance(faultyCovariance{mishap: mishap{place, how}})
	case role == "margin" || role == "lagged":
		plugin.ServeMargin(copiedMargin(role))
	case role == "local":
		plugin.ServeMargin(must.Get(margin.New(config.Margin{Family: "normal", Climate: "own"})))
	case kind == "margin":
		plugin.ServeMargin(faultyMargin{mishap{place, how}})
	}
}

func copiedCovariance() framework.Covariance {
	return must.Get(covariance.New(config.Covariance{Nugget: new(true), Vertical: "elevation"}))
}

// copiedMargin has every ability. As "lagged" it has only its transform and its lags, and so predicts with them.
func copiedMargin(role string) framework.Margin {
	m := must.Get(margin.New(config.Margin{Family: "normal", Transform: "log", AR: new(1), Trend: new(1), Covariates: []string{"elevation"}}))
	if role == "lagged" {
		return keepsLags{m}
	}
	return m
}

type keepsLags struct{ framework.Margin }

func (k keepsLags) Fit(p *framework.Panel) (framework.FittedMargin, error) {
	fitted, err := k.Margin.Fit(p)
	if err != nil {
		return nil, err
	}
	return struct {
		framework.FittedMargin
		framework.Transformed
		framework.Lagged
	}{fitted, fitted.(framework.Transformed), fitted.(framework.Lagged)}, nil
}

// A mishap is what goes wrong, and where.
type mishap struct{ place, how string }

// strikes does the faults that never return, and reports whether it is the place for another.
func (m mishap) strikes(place string) bool {
	if place != m.place {
		return false
	}
	fmt.Println("last words")
	switch m.how {
	case "exit":
		os.Exit(3)
	case "panic":
		panic("out of order")
	case "hang":
		time.Sleep(time.Hour)
	}
	return true
}

// placeOf tells a station from a new site.
func placeOf(s framework.Site) string {
	if strings.HasPrefix(s.ID, "s") {
		return "station"
	}
	return "site"
}

type faultyCovariance struct {
	mishap
	framework.Kernel
}

func (f faultyCovariance) For(stations []framework.Site) (_ framework.Kernel, err error) {
	if f.strikes("start") {
		return nil, errors.New("these stations will not do")
	}
	f.Kernel, err = copiedCovariance().For(stations)
	return f, err
}

func (f faultyCovariance) Between(p framework.Values, a, b []framework.Site) framework.Matrix {
	m := f.Kernel.Between(p, a, b)
	if !f.strikes(placeOf(a[0])) {
		return m
	}
	if f.how == "short" {
		return m.Select(nil, []int{0})
	}
	m.Data[1] = math.NaN()
	return m
}

// faultyMargin is its own fit, and its own law.
type faultyMargin struct{ mishap }

func (f faultyMargin) Fit(*framework.Panel) (framework.FittedMargin, error) {
	if f.strikes("start") {
		return nil, errors.New("these readings will not do")
	}
	return f, nil
}

func (f faultyMargin) At(s framework.Site, _ int) framework.Law {
	if f.strikes(placeOf(s)) {
		return normalLaw(math.NaN())
	}
	return normalLaw(2)
}

func (faultyMargin) Summary() framework.MarginSummary {
	return framework.MarginSummary{Family: "faulty"}
}

type normalLaw float64

func (mean normalLaw) Value(z float64) float64 { return float64(mean) + 4*z }
func (mean normalLaw) Score(y float64) float64 { return (y - float64(mean)) / 4 }
