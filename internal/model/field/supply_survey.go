package field

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// Cell is the noun for sites that have no names of their own.
const Cell = "cell"

// An audit is what some sites have of one covariate.
type audit struct {
	dated.Lack
	// low and high are the stations' range, and strays counts the values that lie farther from it than it is wide.
	low, high      float64
	values, strays int
}

func (s *Supply) newAudits() []audit {
	audits := make([]audit, len(s.names))
	for k, name := range s.names {
		a := audit{Lack: dated.Lack{Name: name}, low: math.Inf(1), high: math.Inf(-1)}
		for _, station := range s.fitted {
			for _, v := range valuesOf(station, name) {
				if !math.IsNaN(v) {
					a.low, a.high = min(a.low, v), max(a.high, v)
				}
			}
		}
		audits[k] = a
	}
	return audits
}

func (a *audit) add(site framework.Site, times []int, noun string) {
	for _, v := range valuesOf(site, a.Name) {
		if a.values++; v < 2*a.low-a.high || v > 2*a.high-a.low {
			a.strays++
		}
	}
	if noun == Cell {
		site.ID = ""
	}
	a.Add(site, times)
}

func (s *Supply) lackError(a audit, noun string) error {
	advice := "give sites in a table with a date column and a column of that name, or a grid with --fields " + a.Name + "=FILE"
	if s.fields.Has(a.Name) {
		advice = "ask for places and dates that its grid covers, or give one that covers these with --fields " + a.Name + "=FILE"
	}
	return fault.Input("%s; %s", a.Words(s.stations.Calendar.Step, noun), advice)
}

func strayDoubts(audits []audit) (doubts []string) {
	for _, a := range audits {
		if 100*a.strays > a.values {
			doubts = append(doubts, fmt.Sprintf("%s of the values of %s lie far outside the stations' range (%.4g to %.4g), where the model extrapolates; check that the unit is theirs",
				words.Percent(float64(a.strays)/float64(a.values)), a.Name, a.low, a.high))
		}
	}
	return doubts
}

// Survey says where some blocks of sites will be left blank, and what else is doubtful. It is an error if all will. The noun is what a site is called.
func (s *Supply) Survey(blocks iter.Seq[[]framework.Site], times []int, noun string) (doubts []string, err error) {
	if len(s.names) == 0 {
		return nil, nil
	}
	const mostValues = 1 << 20
	audits, asked := s.newAudits(), 0
	times = increasing(times)
	for block := range blocks {
		for sites := range slices.Chunk(block, max(1, mostValues/len(times))) {
			if sites, err = s.on(sites, times); err != nil {
				return nil, err
			}
			for _, site := range sites {
				for k := range audits {
					audits[k].add(site, times, noun)
				}
			}
			asked += len(sites) * len(times)
		}
	}
	for _, a := range audits {
		if a.Count > 0 && a.Count == asked {
			return nil, s.lackError(a, noun)
		} else if a.Count > 0 {
			doubts = append(doubts, a.Words(s.stations.Calendar.Step, noun)+", so the output is blank there")
		}
	}
	return append(doubts, strayDoubts(audits)...), nil
}

// SurveySites is Survey for sites that the user listed.
func (s *Supply) SurveySites(sites []framework.Site, rows []int) ([]string, error) {
	return s.Survey(slices.Values([][]framework.Site{sites}), TimesOf(s.stations.Calendar, rows), "site")
}

// Whole gives sites the covariates at some times, for a joint draw, which can leave none blank.
func (s *Supply) Whole(sites []framework.Site, times []int, noun string) (whole []framework.Site, doubts []string, err error) {
	times = increasing(times)
	if whole, err = s.on(sites, times); err != nil {
		return nil, nil, err
	}
	audits := s.newAudits()
	for k := range audits {
		for _, site := range whole {
			audits[k].add(site, times, noun)
		}
		if audits[k].Count > 0 {
			return nil, nil, s.lackError(audits[k], noun)
		}
	}
	return whole, strayDoubts(audits), nil
}

// Reached lists the sites at which the covariates ever have a value, and names those that do not reach the others. A grid may have none at sea.
func (s *Supply) Reached(sites []framework.Site) (reached []int, lacking []string, err error) {
	const tried = 32
	var times []int
	for k, all := 0, s.stations.Calendar.Times; k < tried; k++ {
		times = append(times, all[k*(len(all)-1)/(tried-1)])
	}
	times = increasing(times)
	if sites, err = s.on(sites, times); err != nil {
		return nil, nil, err
	}
	for i, site := range sites {
		k := slices.IndexFunc(s.names, func(name string) bool { return new(dated.Lack{Name: name}).Add(site, times) })
		if k < 0 {
			reached = append(reached, i)
		} else if !slices.Contains(lacking, s.names[k]) {
			lacking = append(lacking, s.names[k])
		}
	}
	return reached, lacking, nil
}

// Names lists the covariates.
func (s *Supply) Names() []string { return s.names }

// CheckGaps refuses to fill the gaps on some rows, which increase, if a covariate has no value in one of them.
func CheckGaps(s *fit.Set, rows []int) error {
	record := s.Data.Panel
	lack := dated.InPanel(record, s.Dated(), func(row, station int) bool {
		_, wanted := slices.BinarySearch(rows, row)
		return wanted && IsGap(record, row, station)
	})
	if lack == nil {
		return nil
	}
	return fault.Input("the model cannot fill gaps where %s; give it on rows whose reading is blank, or as a grid, with data.fields or --fields %s=FILE",
		lack.Words(record.Calendar.Step, "station"), lack.Name)
}
