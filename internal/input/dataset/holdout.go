package dataset

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/base/charset"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/base/work"
	"github.com/tailfield/tailfield/internal/input/table"
)

// holdout returns the held-out stations, in increasing order.
func (r *reader) holdout(stations []framework.Site) ([]int, error) {
	if r.data.Holdout == "" {
		return nil, nil
	}
	ids := make([]string, len(stations))
	for j, s := range stations {
		ids[j] = s.ID
	}
	var held []int
	if share, ok := r.data.HoldoutShare(); ok {
		held = drawHoldout(ids, share, r.config.Seed)
	} else {
		path := r.config.Path(r.data.Holdout)
		raw, err := table.ReadFile(path)
		if err != nil {
			return nil, fault.Input("data.holdout is a file of ids or a fraction such as 0.27: %w", err)
		}
		if held, err = r.parseHoldout(path, raw, ids); err != nil {
			return nil, err
		}
	}
	slices.Sort(held)
	return slices.Compact(held), nil
}

// drawHoldout ranks the stations by a hash of their ids, so that dropping one hardly changes the draw of the rest.
func drawHoldout(ids []string, share float64, seed uint64) []int {
	if share <= 0 {
		return nil
	}
	order, ranks := make([]int, len(ids)), make([]uint64, len(ids))
	for j, id := range ids {
		order[j], ranks[j] = j, work.Seed(seed, "holdout "+id)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(ranks[a], ranks[b]) })
	return order[:min(max(1, int(math.Round(share*float64(len(ids))))), len(ids))]
}

func (r *reader) parseHoldout(path string, raw []byte, ids []string) ([]int, error) {
	index, unpadded := map[string]int{}, map[string][]int{}
	for j, id := range ids {
		index[id], unpadded[unpad(id)] = j, append(unpadded[unpad(id)], j)
	}
	text, _ := charset.Decode(raw)
	isHeader := knownAs(config.Columns{Station: r.data.Columns.Station}, roleStation)
	var held []int
	var idle []string
	for i, line := range strings.Split(text, "\n") {
		id := strings.Trim(line, " \t\u00a0\",;")
		j, found := index[cmp.Or(r.doubles[id], id)]
		switch {
		case found:
			held = append(held, j)
		case id == "" || id[0] == '#' || held == nil && (isHeader(id) || id == "x"):
		case len(unpadded[unpad(id)]) == 1 && !r.stations.lists(id):
			held = append(held, unpadded[unpad(id)][0])
			r.log.warn("ids in %s match the stations' only without leading zeros, and are joined so", filepath.Base(path))
		case r.knows(id):
			idle = append(idle, id)
		default:
			return nil, fault.Input("%s, line %d: there is no station %.60q%s; correct or remove it, and write one id a line", path, i+1, id, words.Hint(id, ids))
		}
	}
	if idle != nil {
		r.log.warn("held-out stations without values cannot be scored: %s", words.List(idle, 8))
	}
	if held == nil {
		r.log.warn("%s names no station with values, so none is held out", filepath.Base(path))
	}
	return held, nil
}
