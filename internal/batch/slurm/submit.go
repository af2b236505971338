package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// A Receipt says what was submitted.
type Receipt struct {
	// Submitted are the shards of the new array, and Queued those that an earlier one still has in hand.
	Submitted, Queued []int
	// Array and Merge are job ids. Array is empty if no shard was submitted.
	Array, Merge string
	// MergeLog is the file to which the merge will write.
	MergeLog string
}

// Submit queues those of the unfinished shards that are not queued already, and
// a merge after them all. The merge also follows tasks that fail, so that it says
// what to run again rather than waiting for ever.
//
// It asks for the unfinished shards only after it has seen the queue, or else a
// task that ended between the two would be submitted again.
func (p Plan) Submit(ctx context.Context, unfinished func() ([]int, error)) (r Receipt, err error) {
	arrays, queued, err := p.queued(ctx)
	if err != nil {
		return r, err
	}
	shards, err := unfinished()
	if err != nil {
		return r, err
	}
	for _, shard := range shards {
		if slices.Contains(queued, shard) {
			r.Queued = append(r.Queued, shard)
		} else {
			r.Submitted = append(r.Submitted, shard)
		}
	}
	if len(r.Submitted) > 0 {
		if r.Array, err = p.sbatch(ctx, p.ArrayScript(r.Submitted)); err != nil {
			return r, err
		}
		arrays = append(arrays, r.Array)
	}
	var options []string
	if len(arrays) > 0 {
		options = append(options, "--dependency=afterany:"+strings.Join(arrays, ":"))
	}
	if r.Merge, err = p.sbatch(ctx, p.MergeScript(), options...); err != nil {
		return r, fmt.Errorf("the shards are queued, but their merge is not, so run 'tailfield merge' when they end: %w", err)
	}
	r.MergeLog = mergeLog(p.Dir, r.Merge)
	return r, nil
}

// queued returns the plan's arrays that still have work to do, and the shards of that work.
func (p Plan) queued(ctx context.Context) (arrays []string, shards []int, err error) {
	out, err := p.run(ctx, "", "squeue", "--me", "--noheader", "--array", "--name="+p.Name,
		"--states=PENDING,CONFIGURING,RUNNING,SUSPENDED", "--format=%F %K")
	for line := range strings.Lines(out) {
		array, task, _ := strings.Cut(strings.TrimSpace(line), " ")
		if shard, err := strconv.Atoi(task); err == nil {
			arrays, shards = append(arrays, array), append(shards, shard)
		}
	}
	slices.Sort(arrays)
	return slices.Compact(arrays), shards, err
}

// sbatch submits a script, and returns the job's id.
func (p Plan) sbatch(ctx context.Context, script string, options ...string) (string, error) {
	out, err := p.run(ctx, script, "sbatch", append([]string{"--parsable"}, options...)...)
	if err != nil {
		return "", err
	}
	// A site's filters may speak first, and a federation adds its cluster's name.
	id, _, _ := strings.Cut(out[strings.LastIndex(out, "\n")+1:], ";")
	if _, err := strconv.ParseUint(id, 10, 64); err != nil {
		return "", fmt.Errorf("sbatch answered %q, not a job id", out)
	}
	return id, nil
}

func (p Plan) run(ctx context.Context, input, program string, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = p.slurmEnvironment()
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", fault.Input("--slurm needs %s, which is not on the PATH; run this on the cluster's login node, or see the scripts with --print", program)
	} else if err != nil {
		return "", fmt.Errorf("%s failed: %s", program, cmp.Or(strings.TrimSpace(stderr.String()), err.Error()))
	}
	return strings.TrimSpace(string(out)), nil
}
