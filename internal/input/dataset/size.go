package dataset

import (
	"fmt"
	"slices"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/memory"
)

const (
	// maxPanel limits stations times dates, gaps included.
	maxPanel = 100_000_000
	// A panel of over largePanel cells is sparse without a reading in one of sparsest.
	largePanel, sparsest = 10_000_000, 100
	// bytesPerCell covers the panel and the copies that checking it and fitting its margin hold at once.
	bytesPerCell = 64
	// bytesPerFittedCell is as measured in fits of one model.
	bytesPerFittedCell = 400
)

// checkSize refuses a panel that is too large, before it takes any memory.
func checkSize(stations, dates int, wayOut string) error {
	if stations*dates > maxPanel {
		return fault.Input("%d stations on %d dates make a table of over %d cells, which is the limit; %s", stations, dates, maxPanel, wayOut)
	}
	return memory.Check(bytesPerCell*float64(stations*dates), fmt.Sprintf("a table of %d stations on %d dates", stations, dates), wayOut)
}

// BytesToFit is what a fit takes for the cells of a panel, gaps included, in the host and the plugins together.
func BytesToFit(cells int) float64 { return bytesPerFittedCell * float64(cells) }

// checkSparse warns of a large panel that is nearly all gaps. If no fit could hold it, a small file is refused before it takes gigabytes.
func (r *reader) checkSparse(stations, dates, readings int) error {
	cells := stations * dates
	if cells <= largePanel || readings*sparsest >= cells {
		return nil
	}
	filling := fmt.Sprintf("%d readings fill under 1 in %d of the cells of %d stations on %d dates", readings, sparsest, stations, dates)
	const wayOut = "drop the stations with few readings with data.min_values, narrow the dates with data.from and data.to, " +
		"or, for samples of one survey, set data.columns.date to " + noDate
	r.log.warn("%s, and the gaps take time and memory too; %s", filling, wayOut)
	return memory.Check(BytesToFit(cells), r.files[0]+": "+filling+", whose fit", wayOut)
}

// dropThin takes the stations under data.min_values out of a large record, so that they get no column of the panel.
func (r *reader) dropThin() {
	all := r.readings
	if len(all.ids)*len(all.dates.texts) <= largePanel {
		return
	}
	counts := make([]int, len(all.ids))
	for _, station := range all.station {
		counts[station]++
	}
	var ids, places []string
	columns := slices.Repeat([]int32{-1}, len(counts))
	for j, id := range r.joinIDs() {
		if counts[j] < r.data.MinValues {
			r.thin = append(r.thin, id)
			continue
		}
		columns[j] = int32(len(ids))
		ids, places = append(ids, all.ids[j]), append(places, all.idPlaces[j])
	}
	kept := 0
	for i, station := range all.station {
		if columns[station] >= 0 {
			all.station[kept], all.date[kept], all.value[kept], all.side[kept] = columns[station], all.date[i], all.value[i], all.side[i]
			kept++
		}
	}
	all.ids, all.idPlaces = ids, places
	all.truncate(kept)
}
