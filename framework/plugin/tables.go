package plugin

import (
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/stat"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/numeric/monotone"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// tabulateLaws makes one table of laws that are equal, as most are under a margin without a trend or seasons.
func tabulateLaws(f fit, sites []framework.Site, times []int) (*protocol.Tables, error) {
	reply, seen := &protocol.Tables{Index: make([]uint32, 0, len(sites)*len(times))}, map[framework.Law]uint32{}
	for _, site := range sites {
		for _, time := range times {
			law := f.At(site, time)
			if reflect.ValueOf(law).Comparable() {
				if index, ok := seen[law]; ok {
					reply.Index = append(reply.Index, index)
					continue
				}
				seen[law] = uint32(len(reply.Tables))
			}
			table, err := monotone.Of(law.Value)
			if err != nil {
				return nil, fmt.Errorf("the law's Value at %v on %s: %w", site.Point, f.training.Calendar.Step.Format(time), err)
			}
			reply.Index = append(reply.Index, uint32(len(reply.Tables)))
			reply.Tables = append(reply.Tables, protocol.EncodeTable(table))
		}
	}
	return reply, nil
}

// tabulateBack counts its levels in standard deviations of the transformed readings.
func tabulateBack(m framework.Transformed, training *framework.Panel) (*protocol.Table, error) {
	var transformed []float64
	for _, y := range training.Values.Data {
		if math.IsNaN(y) {
			continue
		}
		if x := m.Forward(y); math.Abs(x) <= math.MaxFloat64 {
			transformed = append(transformed, x)
		}
	}
	centre, spread := stat.MeanStdDev(transformed, nil)
	if !(spread > 0) {
		return nil, fmt.Errorf("the margin's Forward leaves the %d readings that it can transform no spread", len(transformed))
	}
	table, err := monotone.Of(func(t float64) float64 { return m.Back(centre + spread*t) })
	if err != nil {
		return nil, fmt.Errorf("the margin's Back, in standard deviations from the readings' mean: %w", err)
	}
	for i, t := range table.Levels {
		table.Levels[i] = centre + spread*t
	}
	return protocol.EncodeTable(table), nil
}
