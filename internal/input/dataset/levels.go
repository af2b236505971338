package dataset

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/table"
)

// A column of words is a factor. Each of its levels becomes a covariate such as soil=clay, which is 1 or 0.
const levelMark = "="

// mostLevels is far more than a mean can use, and fewer than a column of names or remarks has.
const mostLevels = 50

// Indicators returns the covariates that stand for the levels of a column, among some names.
func Indicators(column string, names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !strings.HasPrefix(name, column+levelMark) })
}

// IsIndicator reports whether a covariate stands for a level.
func IsIndicator(name string) bool { return strings.Contains(name, levelMark) }

// ColumnsOf returns the columns of a table that give some covariates.
func ColumnsOf(covariates []string) (columns []string) {
	for _, covariate := range covariates {
		if column, _, _ := strings.Cut(covariate, levelMark); !slices.Contains(columns, column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// LevelOf returns a site's word in a column of words. One that no training station had is the reference, which a model's covariates lack.
func LevelOf(s framework.Site, column string, covariates []string) (level string) {
	for _, indicator := range Indicators(column, sortedKeys(s.Covariates)) {
		if s.Covariates[indicator] == 1 || level == "" && !slices.Contains(covariates, indicator) {
			level = strings.TrimPrefix(indicator, column+levelMark)
		}
	}
	return level
}

// WithAllLevels adds to a model's covariates the reference levels, which a table of sites may have too.
func WithAllLevels(covariates []string, stations *framework.Panel) []string {
	all, known := slices.Clone(covariates), sortedKeys(stations.Stations[0].Covariates)
	for _, covariate := range covariates {
		if name, _, isLevel := strings.Cut(covariate, levelMark); isLevel {
			all = append(all, slices.DeleteFunc(Indicators(name, known), func(other string) bool { return slices.Contains(all, other) })...)
		}
	}
	return all
}

// A factor is a column of levels in one table.
type factor struct {
	name   string
	column int
}

// factorsNamed finds the columns whose levels some names stand for, unless the table has the indicators themselves.
func factorsNamed(t *table.Table, names []string) (found []factor) {
	for _, name := range names {
		column, _, isLevel := strings.Cut(name, levelMark)
		matches := findColumn(t.Header, column)
		if isLevel && matches != nil && !slices.Contains(t.Header, name) && !slices.Contains(found, factor{column, matches[0]}) {
			found = append(found, factor{column, matches[0]})
		}
	}
	return found
}

// factorsOf finds the covariates of the config that a table gives as words.
func (r *reader) factorsOf(t *table.Table) []factor {
	names, head := namedCovariates(r.config), t.Head(headRows)
	found := factorsNamed(t, names)
	for _, name := range names {
		matches := findColumn(t.Header, name)
		if matches != nil && name != elevation && name != r.config.Covariance.Vertical && mostlyWords(head, matches[0], r.data.Missing) {
			found = append(found, factor{name, matches[0]})
		}
	}
	return found
}

func mostlyWords(rows [][]string, column int, missing []string) bool {
	lead := 0
	for _, cells := range rows {
		if cell := cells[column]; isNumber(cell) {
			lead--
		} else if !table.IsBlank(cell) && !hasFolded(missing, cell) {
			lead++
		}
	}
	return lead > 0
}

// readLevels notes the levels of a row's station.
func (r *reader) readLevels(factors []factor, t *table.Table, line int, id string, cells []string) {
	for _, f := range factors {
		level := cells[f.column]
		if table.IsBlank(level) || hasFolded(r.data.Missing, level) {
			continue
		}
		if r.levels[f.name] == nil {
			r.levels[f.name] = map[string]string{}
		}
		if was, ok := r.levels[f.name][id]; !ok {
			r.levels[f.name][strings.Clone(id)] = strings.Clone(level)
		} else if was != level && r.stations.wavering[f.name] == "" {
			r.stations.wavering[f.name] = fmt.Sprintf("station %s has the %s %q on line %d of %s, and %q before", id, f.name, level, line, filepath.Base(t.Name), was)
		}
	}
}

// levelsAt returns each station's level of a factor, and refuses a station without one.
func (r *reader) levelsAt(name string, stations []framework.Site) ([]string, error) {
	byID := r.levels[name]
	for i, id := range r.joinIDs() {
		if level, ok := byID[r.readings.ids[i]]; ok && byID[id] == "" {
			byID[id] = level
		}
	}
	var levels, lacking []string
	for _, s := range stations {
		levels = append(levels, byID[s.ID])
		if byID[s.ID] == "" {
			lacking = append(lacking, s.ID)
		}
	}
	if lacking != nil {
		return nil, fault.Input("the covariate %q is missing for %s (%s); fill it in, or leave them out with data.exclude",
			name, words.Count(len(lacking), "station"), words.List(lacking, 8))
	}
	return levels, nil
}

// attachLevels gives the stations an indicator for each level that a training station has.
func (r *reader) attachLevels(d *Dataset) error {
	stations := d.Panel.Stations
	for _, name := range sortedKeys(r.levels) {
		levels, err := r.levelsAt(name, stations)
		if err != nil {
			return err
		}
		trained := map[string]bool{}
		for j, level := range levels {
			if _, held := slices.BinarySearch(d.Holdout, j); !held {
				trained[name+levelMark+level] = true
			}
		}
		indicators := sortedKeys(trained)
		if len(indicators) < 2 || len(indicators) > mostLevels {
			return fault.Input("the covariate %q has %s at the training stations (%s), and a column of words needs 2 to %d; regroup them, write it as plain numbers, or remove it from the config",
				name, words.Count(len(indicators), "level"), words.List(levelsIn(indicators), 5), mostLevels)
		}
		for j, level := range levels {
			if !indicate(&stations[j], indicators, name, level) {
				r.log.warn("only held-out stations have the %s %q, so they are predicted as if they had the reference level", name, level)
			}
		}
	}
	return nil
}

// attachKnownLevels gives the stations that are added to a record its indicators.
func (r *reader) attachKnownLevels(added []framework.Site) error {
	for _, name := range r.earlier.factorNames(r.config) {
		lacking := slices.ContainsFunc(added, func(s framework.Site) bool { return len(Indicators(name, sortedKeys(s.Covariates))) == 0 })
		if r.levels[name] == nil && !lacking {
			continue
		}
		levels, err := r.levelsAt(name, added)
		if err != nil {
			return err
		}
		indicators := Indicators(name, r.earlier.Summary.Covariates)
		for j, level := range levels {
			if !indicate(&added[j], indicators, name, level) {
				return fault.Input("station %s: %s", added[j].ID, unknownLevel(name, level, indicators))
			}
		}
	}
	return nil
}

// indicate gives a site the indicators of a factor, and reports whether its level is among them.
func indicate(s *framework.Site, indicators []string, name, level string) (known bool) {
	covariates := make(map[string]float64, len(s.Covariates)+len(indicators))
	maps.Copy(covariates, s.Covariates)
	delete(covariates, name) // a level that reads as a number
	for _, indicator := range indicators {
		covariates[indicator] = 0
		if indicator[len(name)+len(levelMark):] == level {
			covariates[indicator], known = 1, true
		}
	}
	s.Covariates = covariates
	return known
}

// indicateSite gives a site of a table the known indicators. A blank cell gives it none.
func indicateSite(s *framework.Site, factors []factor, known []string, t *table.Table, line int, cells []string) error {
	for _, f := range factors {
		level, indicators := cells[f.column], Indicators(f.name, known)
		if !table.IsBlank(level) && !indicate(s, indicators, f.name, level) {
			return t.Fault(line, "%s", unknownLevel(f.name, level, indicators))
		}
	}
	return nil
}

// refuseLevelless refuses a site without a level of one of the record's factors.
func (d *Dataset) refuseLevelless(path string, sites []framework.Site, c config.Config) error {
	for _, name := range d.factorNames(c) {
		indicators := Indicators(name, d.Summary.Covariates)
		has := func(s framework.Site) bool {
			return slices.ContainsFunc(indicators, func(indicator string) bool { _, ok := s.Covariates[indicator]; return ok })
		}
		if i := slices.IndexFunc(sites, func(s framework.Site) bool { return !has(s) }); i >= 0 {
			return fault.Input("%s: site %s has no %s; give it one of %s in a column %q", path, sites[i].ID, name, words.List(levelsIn(indicators), 12), name)
		}
	}
	return nil
}

func unknownLevel(name, level string, indicators []string) string {
	levels := levelsIn(indicators)
	return fmt.Sprintf("no training station has the %s %q%s, so its effect is unknown; use one of %s", name, level, words.Hint(level, levels), words.List(levels, 12))
}

func levelsIn(indicators []string) (levels []string) {
	for _, indicator := range indicators {
		_, level, _ := strings.Cut(indicator, levelMark)
		levels = append(levels, level)
	}
	return levels
}

// factorNames lists the columns that a config names and whose levels the record has.
func (d *Dataset) factorNames(c config.Config) []string {
	return slices.DeleteFunc(ColumnsOf(namedCovariates(c)), func(name string) bool { return len(Indicators(name, d.Summary.Covariates)) < 2 })
}
