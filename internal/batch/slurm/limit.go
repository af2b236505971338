package slurm

import (
	"context"
	"math"
	"regexp"
	"strconv"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// A Limit is the most shards that one array can hold.
type Limit struct {
	Shards int
	// reason quotes the cluster's setting.
	reason string
}

// NoLimit is that of a cluster that states none.
var NoLimit = Limit{Shards: math.MaxInt}

// ArrayLimit asks the cluster. If that does not answer, sbatch is left to judge.
func (p Plan) ArrayLimit(ctx context.Context) Limit {
	settings, err := p.run(ctx, "", "scontrol", "show", "config")
	if err != nil {
		return NoLimit
	}
	return parseLimit(settings)
}

var limitPattern = regexp.MustCompile(`\b(MaxArraySize|max_array_tasks) *= *(\d+)`)

func parseLimit(settings string) Limit {
	limit := NoLimit
	for _, match := range limitPattern.FindAllStringSubmatch(settings, -1) {
		name, value := match[1], match[2]
		most, _ := strconv.Atoi(value) // digits that overflow give the largest int
		if name == "MaxArraySize" {
			most = max(0, most-1) // it counts the index 0, and shards count from 1
		}
		if most < limit.Shards {
			limit = Limit{most, name + " is " + value}
		}
	}
	return limit
}

// Check refuses more shards than the limit.
func (l Limit) Check(shards int) error {
	switch {
	case shards <= l.Shards:
		return nil
	case l.Shards == 0:
		return fault.Input("this cluster runs no job arrays, as its %s; submit a job of your own for each --shard i/n", l.reason)
	}
	return fault.Input("%d shards are too many for this cluster, whose %s; give --shards %d or fewer", shards, l.reason, l.Shards)
}
