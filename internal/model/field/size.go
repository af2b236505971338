package field

import (
	"fmt"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/memory"
	"github.com/tailfield/tailfield/internal/model/copula"
)

// MostDrawn is the most sites of a joint draw.
const MostDrawn = 200_000

// CheckDraws refuses joint draws at too many sites, or more sets of them at once than fit in memory.
func CheckDraws(sites, atOnce int, wayOut string) error {
	if sites > MostDrawn {
		return fault.Input("%d sites are too many to draw jointly; give at most %d", sites, MostDrawn)
	}
	// The bytes are those of host and plugin together, with what awaits collection.
	const perPair, perSite, perBatch = 80, 5000, 300e6
	n := float64(sites)
	bytes := perPair * n * n
	if sites > copula.MostAtOnce {
		bytes = perBatch + perSite*n
	}
	return memory.Check(float64(atOnce)*bytes, fmt.Sprintf("a joint draw at %d sites", sites), wayOut)
}
