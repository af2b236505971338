package field

import (
	"fmt"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/memory"
	"github.com/tailfield/tailfield/internal/model/copula"
)

// MostDrawn is the most sites of a joint draw.
const MostDrawn = 200_000

// CheckDraws refuses joint draws at too many sites, or more sets of them at once than fit in memory. So many draws of a set are carried from date to date.
func CheckDraws(sites, carried, atOnce int, wayOut string) error {
	if sites > MostDrawn {
		return fault.Input("%d sites are too many to draw jointly; give at most %d", sites, MostDrawn)
	}
	if err := checkSeries(carried, sites); err != nil {
		return err
	}
	// The bytes are those of host and plugin together, with what awaits collection.
	const perSite, perBatch, perCarried = 6000, 300e6, 230
	n := float64(sites)
	bytes := copula.BytesPerPair * n * n
	if sites > copula.MostAtOnce {
		bytes = perBatch + perSite*n
	}
	if carried > 0 {
		bytes, wayOut = bytes+perCarried*n*float64(carried), wayOut+", or lower --draws"
	}
	return memory.Check(float64(atOnce)*bytes, fmt.Sprintf("a joint draw at %d sites", sites), wayOut)
}

// A date of a series has at most largestSeries values. Several dates are drawn at once only if they have at most smallSeries.
const smallSeries, largestSeries = 4_000_000, 100 * MostDrawn

// checkSeries refuses more draws than DrawSeries has room for.
func checkSeries(draws, sites int) error {
	if draws > largestSeries/max(1, sites) {
		return fault.Input("%d draws at %d sites are too many to carry from date to date; give --draws at most %d, or fewer sites", draws, sites, largestSeries/sites)
	}
	return nil
}
