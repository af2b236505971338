package table

import (
	"fmt"
	"path/filepath"

	"github.com/xuri/excelize/v2"
)

// NoResult stands in a cell whose formula was never calculated. It counts as blank.
const NoResult = "a formula without a result"

// markLostResults puts NoResult where a program wrote a formula that no spreadsheet
// has calculated since, and returns the names of those cells. Such a program
// leaves the result out, or writes 0 and asks for the calculation on opening.
func markLostResults(file *excelize.File, sheet string, grid [][]string) (lost []string) {
	props, err := file.GetCalcProps()
	pending := err == nil && props.FullCalcOnLoad != nil && *props.FullCalcOnLoad
	isVoid := func(cell string) bool { return cell == "" || pending && cell == "0" }
	void := formulasIn(file, sheet, grid, isVoid)
	if void == nil {
		return nil
	}
	// Where other formulas have results, an empty text or a 0 is a result too.
	calculated := formulasIn(file, sheet, grid, func(cell string) bool { return !isVoid(cell) }) != nil
	for _, f := range void {
		kind, _ := file.GetCellType(sheet, f.name)
		if !calculated || *f.cell == "" && kind != excelize.CellTypeFormula {
			*f.cell, lost = NoResult, append(lost, f.name)
		}
	}
	return lost
}

type formula struct {
	name string
	cell *string
}

// formulasIn returns the formulas among the cells that pass a test.
func formulasIn(file *excelize.File, sheet string, grid [][]string, test func(string) bool) (found []formula) {
	for i, cells := range grid {
		for j, cell := range cells {
			if !test(cell) {
				continue
			}
			name, _ := excelize.CoordinatesToCellName(j+1, i+1)
			if text, _ := file.GetCellFormula(sheet, name); text != "" {
				found = append(found, formula{name, &cells[j]})
			}
		}
	}
	return found
}

func lostResultsWarning(name string, lost []string) string {
	return fmt.Sprintf("%s has formulas without results (%d, the first in %s), which count as blank; open it in a spreadsheet and save it again, so that they are calculated",
		filepath.Base(name), len(lost), lost[0])
}
