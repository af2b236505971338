// Compare prints the RMSEs of some studies beside the paper's, as Markdown.
//
//	go run ./examples/study/compare examples/study/paper.csv table1/study.csv table2/study.csv
package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
)

// notable is the ratio above which a cell is set in bold.
const notable = 1.5

func main() {
	if err := compare(os.Stdout, os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "compare:", err)
		os.Exit(1)
	}
}

// A cell is the RMSE of one parameter in one row of a table.
type cell struct {
	family, parameter string
	row               string // estimator, stations and times, as Markdown
	rmse              float64
	failed            string
}

func (c cell) key() string { return c.family + " | " + c.row + " | " + c.parameter }

func compare(w io.Writer, paths []string) error {
	if len(paths) < 2 {
		return errors.New("give paper.csv, and then the study.csv of each study")
	}
	cells, err := read(paths[0])
	if err != nil {
		return err
	}
	paper := map[string]float64{}
	for _, c := range cells {
		paper[c.key()] = c.rmse
	}
	var all []float64
	for _, path := range paths[1:] {
		if cells, err = read(path); err != nil {
			return err
		}
		var ratios []float64
		for _, c := range cells {
			if paper[c.key()] == 0 {
				return fmt.Errorf("%s: the paper has no figure for %s", path, c.key())
			}
			ratios = append(ratios, c.rmse/paper[c.key()])
		}
		printTable(w, cells, paper)
		fmt.Fprintf(w, "\n%s\n\n", verdict(ratios))
		all = append(all, ratios...)
	}
	if len(paths) > 2 {
		fmt.Fprintln(w, "All tables together:", verdict(all))
	}
	return nil
}

func read(path string) (cells []cell, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows) < 2 {
		return nil, fmt.Errorf("%s is not CSV with a header and some rows", path)
	}
	for line, row := range rows[1:] {
		v := map[string]string{}
		for j, name := range rows[0] {
			v[name] = row[j]
		}
		c := cell{family: v["family"], parameter: v["parameter"], row: v["estimator"] + " | " + v["stations"] + " | " + v["times"], failed: v["failed"]}
		if c.rmse, err = strconv.ParseFloat(v["rmse"], 64); err != nil {
			return nil, fmt.Errorf("%s, line %d has no rmse", path, line+2)
		}
		cells = append(cells, c)
	}
	return cells, nil
}

// printTable takes cells in the order of study.csv, where those of a row follow one another.
func printTable(w io.Writer, cells []cell, paper map[string]float64) {
	var parameters []string
	for _, c := range cells {
		if c.row == cells[0].row {
			parameters = append(parameters, c.parameter)
		}
	}
	fmt.Fprintf(w, "### %s: our RMSE / the paper's\n\n| estimator | stations | times | %s | failed |\n|---%s|\n",
		strings.ToUpper(cells[0].family), strings.Join(parameters, " | "), strings.Repeat("|--:", len(parameters)+3))
	for row := range slices.Chunk(cells, len(parameters)) {
		fmt.Fprintf(w, "| %s |", row[0].row)
		for _, c := range row {
			format := " %.3f / %.2f |"
			if c.rmse/paper[c.key()] > notable {
				format = " **%.3f** / %.2f |"
			}
			fmt.Fprintf(w, format, c.rmse, paper[c.key()])
		}
		fmt.Fprintf(w, " %s |\n", row[0].failed)
	}
}

func verdict(ratios []float64) string {
	sorted, above := slices.Sorted(slices.Values(ratios)), 0
	for _, ratio := range sorted {
		if ratio > notable {
			above++
		}
	}
	n := len(sorted)
	return fmt.Sprintf("The median ratio over %d cells is %.2f. The largest is %.2f, and %d are above %g.",
		n, (sorted[(n-1)/2]+sorted[n/2])/2, sorted[n-1], above, notable)
}
