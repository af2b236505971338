package analysis

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/batch/shard"
	"github.com/tailfield/tailfield/internal/product/maps"
)

// A mapSpec is what a merge needs to plan a job's map again. In the job its paths start from the job's folder.
type mapSpec struct {
	Result   string     `json:"result"`
	Model    string     `json:"model"`
	Settings config.Map `json:"settings"`
}

// withPaths returns the spec with each of its paths changed.
func (s mapSpec) withPaths(change func(path string) string) mapSpec {
	s.Result = change(s.Result)
	for _, path := range mapInputs(&s.Settings) {
		*path = change(*path)
	}
	return s
}

// digest follows the contents of the fit and the inputs, wherever they lie.
func (s mapSpec) digest() (string, error) {
	return shard.Digest([]any{digest(filepath.Join(s.Result, resultFile)), digest(filepath.Join(s.Result, stateFile)), s.withPaths(digest)})
}

// MapJob is Map as a job, whose shards share the dates. The analysis must have
// been opened from a folder, and stay open while shards run.
func (a *Analysis) MapJob(ctx context.Context, dir, model string, s config.Map) (*Job, error) {
	if a.dir == "" {
		return nil, errors.New("only an analysis that was opened from a folder can be mapped in shards")
	}
	m, plan, err := a.planModelMap(a.context(ctx), model, s)
	if err != nil {
		return nil, err
	}
	spec := mapSpec{a.dir, m.Name, s}
	job := &Job{shards: shard.Job{Kind: "map", Units: len(plan.Rows), Dir: dir}, jobs: a.options.Jobs}
	job.compute = func(ctx context.Context, journal *shard.Journal) error { return a.mapDates(ctx, dir, m, plan, journal) }
	if job.shards.Digest, err = spec.digest(); err != nil {
		return nil, err
	}
	job.shards.Spec, err = json.Marshal(spec.withPaths(func(path string) string { return pathFrom(dir, path) }))
	return job, err
}

// pathFrom returns the way from a folder, which need not exist yet, to a path.
func pathFrom(dir, path string) string {
	path = realPath(path)
	if way, err := filepath.Rel(realPath(dir), path); err == nil {
		return way
	}
	return path
}

// realPath makes a path absolute, and follows the links in as much of it as exists.
func realPath(path string) string {
	path, _ = filepath.Abs(path) // without a working folder, opening it fails too
	if followed, err := filepath.EvalSymlinks(path); err == nil {
		return followed
	} else if parent := filepath.Dir(path); parent != path {
		return filepath.Join(realPath(parent), filepath.Base(path))
	}
	return path
}

// datesPerSave is how many dates a shard that is killed can lose. Each batch pays once for every cell's weights.
const datesPerSave = 256

func (a *Analysis) mapDates(ctx context.Context, dir string, m *model, plan *maps.Map, journal *shard.Journal) error {
	p, err := a.newPredictor(ctx, m.prediction, a.data.Panel)
	if err != nil {
		return err
	}
	defer p.Close()
	raw, discard, err := scratchFile(shard.Folder(dir))
	if err != nil {
		return err
	}
	defer discard()
	values := make([]byte, plan.RawSize(1))
	for dates := range slices.Chunk(journal.Todo, datesPerSave) {
		rows := make([]int, len(dates))
		for i, date := range dates {
			rows[i] = plan.Rows[date]
		}
		if err := plan.Compute(ctx, p.predict, rows, raw); err != nil {
			return fmt.Errorf("mapping %s: %w", m.Name, err)
		}
		for i, date := range dates {
			if _, err := raw.ReadAt(values, plan.RawSize(i)); err != nil {
				return err
			}
			if err := journal.Add(date, values); err != nil {
				return err
			}
		}
	}
	return nil
}

func mergeMap(ctx context.Context, job *shard.Job, o Options) (index *result.Map, err error) {
	var spec mapSpec
	if json.Unmarshal(job.Spec, &spec) != nil {
		return nil, damagedJob(job)
	}
	spec = spec.withPaths(func(path string) string {
		if filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(realPath(job.Dir), path)
	})
	if digest, err := spec.digest(); err != nil || digest != job.Digest {
		return nil, fault.Input("the fit in %s, the boundary or the grid has moved or changed since the shards in %s were begun; "+
			"run any one shard again if it has only moved, or else remove that folder and run them all", spec.Result, shard.Folder(job.Dir))
	}
	a, err := Open(spec.Result, o)
	if err != nil {
		return nil, err
	}
	defer a.Close()
	_, plan, err := a.planModelMap(ctx, spec.Model, spec.Settings)
	if err != nil {
		return nil, err
	}
	if len(plan.Rows) != job.Units {
		return nil, damagedJob(job)
	}
	raw, discard, err := scratchFile(job.Dir)
	if err != nil {
		return nil, err
	}
	defer discard()
	warnings, err := job.Merge(func(date int, values []byte) error {
		if int64(len(values)) != plan.RawSize(1) {
			return fault.Input("the shards in %s are of another version of Tailfield; merge with that one, or remove them and run them again", shard.Folder(job.Dir))
		}
		_, err := raw.WriteAt(values, plan.RawSize(date))
		return err
	}, func() (err error) {
		index, err = a.writeMap(ctx, job.Dir, plan, spec.Settings, raw)
		return err
	})
	if err != nil {
		return nil, err
	}
	index.Warnings = append(index.Warnings, warnings...)
	return index, nil
}
