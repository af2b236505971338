package main

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/internal/testkit/networks"
)

func TestMonthsAtNewSitesHoldTheirIntervals(t *testing.T) {
	const stations, sites = 40, 80
	d := networks.NewDaily(t, stations+sites, 181, 3)
	for _, climate := range []string{"own", "shared"} {
		out := fitDaily(t, d, func(_, j int) bool { return j < stations }, "margin: {climate: "+climate+"}\nmodels: [gaussian]\n")
		at := writeFile(t, t.TempDir(), "sites.csv", d.Places(stations, stations+sites))
		for statistic, join := range map[string]func(a, b float64) float64{"sum": func(a, b float64) float64 { return a + b }, "min": math.Min} {
			rows := parseCSV(t, succeed(t, "aggregate", out, "--at", at, "--by", "month", "--statistic", statistic))
			_, cover := judge(t, rows, func(r record) float64 {
				total := d.Truth(r["station"], r["period"]+"-01")
				for day := 2; day <= int(r.number(t, "dates")); day++ {
					total = join(total, d.Truth(r["station"], fmt.Sprintf("%s-%02d", r["period"], day)))
				}
				return total
			})
			// The lasting offsets of 80 sites decide this, which leaves it a standard error of 0.04.
			within(t, climate+" climates: the coverage of the "+statistic, cover, 0.8, 0.98)
		}
	}
}

func TestAggregateAgreesWithPredictSimulateRiskAndMap(t *testing.T) {
	out := fitInto(t, "fit", smallNetwork(t, 12, 70, "margin: {covariates: []}\ncovariance: {vertical: none}\nmodels: [student-t]\n"))
	dir := t.TempDir()
	at := writeFile(t, dir, "sites.csv", "station,lon,lat\na,11.25,46.25\n")
	ask := func(command string, args ...string) []record {
		return parseCSV(t, succeed(t, append([]string{command, out, "--at", at}, args...)...))
	}
	dates := ask("predict", "--below", "2")
	for i, r := range ask("aggregate", "--by", "step", "--statistic", "max", "--below", "2") {
		for _, column := range []string{"estimate", "sd", "q0.05", "q0.95", "below_2"} {
			if r[column] != dates[i][column] || r["period"] != dates[i]["date"] {
				t.Fatalf("a period of one date gives %v, and predict %v", r, dates[i])
			}
		}
	}
	var cold float64
	for _, r := range dates[:31] {
		cold += r.number(t, "below_2")
	}
	counts := ask("aggregate", "--by", "month", "--statistic", "count", "--below", "2")
	within(t, "January's count", counts[0].number(t, "estimate"), cold-1e-4, cold+1e-4)
	_, said, _ := call(t, "aggregate", out, "--by", "month")
	if wantPhrases(t, said, "2001-03 (11 of 31)"); counts[1]["partial"] != "false" || counts[2]["partial"] != "true" || counts[2]["dates"] != "11" {
		t.Errorf("the months are %v", counts)
	}

	const january = "2001-01-01..2001-01-31"
	means, month := make([]float64, 1000), ask("aggregate", "--by", "month")[0]
	for _, r := range ask("simulate", "--date", january, "--draws", "1000") {
		means[int(r.number(t, "draw"))-1] += r.number(t, "value") / 31
	}
	mean, sd := stat.MeanStdDev(means, nil)
	within(t, "the draws' mean, in sds from the estimate", (mean-month.number(t, "estimate"))/sd, -0.13, 0.13)
	within(t, "their sd over aggregate's", sd/month.number(t, "sd"), 0.85, 1.15)

	regions := regionsFile(t, dir, box("valley", 10.5, 45.5, 11.5, 46.5))
	where := []string{out, "--regions", regions, "--name", "valley", "--cells", "30", "--date", "2001-01-20", "--draws", "4000"}
	area := parseCSV(t, succeed(t, append([]string{"aggregate", "--by", "step", "--quantiles", "0.05,0.5"}, where...)...))[0]
	risk := parseCSV(t, succeed(t, append([]string{"risk", "--below", "0"}, where...)...))[0]
	within(t, "the area's median, in sds from risk's", (area.number(t, "q0.5")-risk.number(t, "mean_q0.5"))/area.number(t, "sd"), -0.15, 0.15)
	within(t, "its 5% quantile", (area.number(t, "q0.05")-risk.number(t, "mean_q0.05"))/area.number(t, "sd"), -0.25, 0.25)

	maps := []string{"map", out, "--by", "month", "--grid", writeFile(t, dir, "cells.csv", "lon,lat\n11.25,46.25\n11.75,46.25\n11.25,46.75\n"), "--formats", "geotiff,netcdf"}
	whole, shared := filepath.Join(dir, "whole"), filepath.Join(dir, "shared")
	succeed(t, append(maps, "--out", whole)...)
	matchesPredict(t, whole, 11.25, 46.25, ask("aggregate", "--by", "month"), "estimate", "sd", "q0.95")
	for _, shard := range []string{"1/2", "2/2"} {
		succeed(t, append(maps, "--out", shared, "--shard", shard)...)
	}
	succeed(t, "merge", shared)
	wantSameFolder(t, shared, whole)

	refuse(t, []string{"aggregate", out, "--by", "week"}, `"week"`, "month")
	refuse(t, []string{"aggregate", out, "--by", "year", "--statistic", "median"}, `"median"`, "mean")
	refuse(t, []string{"aggregate", out, "--by", "year", "--statistic", "count"}, "--below X")
	refuse(t, []string{"map", out, "--statistic", "sum"}, "--by")
}
