package jobs

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/batch/shard"
	"github.com/tailfield/tailfield/internal/input/dataset"
	"github.com/tailfield/tailfield/internal/input/dated"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/fields"
	"github.com/tailfield/tailfield/internal/product/maps"
	"github.com/tailfield/tailfield/internal/product/store"
)

// A MapSpec is what a merge needs to plan a job's map again. In the job its paths start from the job's folder.
type MapSpec struct {
	Result   string       `json:"result"`
	Model    string       `json:"model"`
	Settings config.Map   `json:"settings"`
	Added    dataset.More `json:"added,omitzero"`
}

// withPaths returns the spec with each of its paths changed.
func (s MapSpec) withPaths(change func(path string) string) MapSpec {
	s.Result = change(s.Result)
	s.Added.Files = slices.Clone(s.Added.Files)
	paths := []*string{&s.Settings.Boundary, &s.Settings.Grid, &s.Added.Stations}
	for i := range s.Added.Files {
		paths = append(paths, &s.Added.Files[i])
	}
	added := s.Added.Fields
	if added != nil {
		s.Added.Fields = map[string][]string{}
	}
	for name, sources := range added {
		for _, source := range sources {
			path, _ := dated.SplitSource(source)
			s.Added.Fields[name] = append(s.Added.Fields[name], change(path)+source[len(path):])
		}
	}
	for _, path := range paths {
		if *path != "" {
			*path = change(*path)
		}
	}
	return s
}

// digest follows the contents of the fit and the inputs, wherever they lie.
func (s MapSpec) digest() (string, error) {
	return shard.Digest(append(store.Digests(s.Result), s.withPaths(store.Digest)))
}

// Map returns the job of a map, whose shards share the dates. The set is the one in the spec's folder.
func Map(ctx context.Context, s *fit.Set, spec MapSpec, dir string) (*Job, error) {
	m, plan, err := maps.Plan(ctx, s, spec.Model, spec.Settings)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(dir); err == nil { // a folder that is not there yet holds nothing to clash with
		if err := store.MapDestination(s, dir).Check(ctx, plan); err != nil {
			return nil, err
		}
	}
	spec.Model, spec.Added = m.Name, s.Data.Added
	job := &Job{shards: shard.Job{Kind: "map", Units: len(plan.Rows), Dir: dir}}
	job.compute = func(ctx context.Context, journal *shard.Journal) error {
		s.Attend(ctx)
		return mapDates(ctx, s, dir, m, plan, journal)
	}
	if job.shards.Digest, err = spec.digest(); err != nil {
		return nil, err
	}
	if err := s.Guard.Current(); err != nil { // the digest must be that of the fits in hand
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

func mapDates(ctx context.Context, s *fit.Set, dir string, m *fit.Model, plan *maps.Map, journal *shard.Journal) error {
	predict, closeIt, err := plan.Open(ctx, s, m)
	if err != nil {
		return err
	}
	defer closeIt()
	raw, discard, err := maps.Scratch(shard.Folder(dir))
	if err != nil {
		return err
	}
	defer discard()
	ctx = plan.Paced(ctx, len(journal.Todo))
	values := make([]byte, plan.RawSize(1))
	for dates := range slices.Chunk(journal.Todo, datesPerSave) {
		rows := make([]int, len(dates))
		for i, date := range dates {
			rows[i] = plan.Rows[date]
		}
		if err := plan.Compute(ctx, predict, rows, raw); err != nil {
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

func mergeMap(ctx context.Context, job *shard.Job, own fit.Parts) (index *result.Map, err error) {
	var spec MapSpec
	if json.Unmarshal(job.Spec, &spec) != nil {
		return nil, damagedJob(job)
	}
	spec = spec.withPaths(func(path string) string {
		if filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(realPath(job.Dir), path)
	})
	if err := spec.check(job); err != nil {
		return nil, err
	}
	s, err := store.Open(spec.Result, own)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	if err := spec.check(job); err != nil { // again, as a run may have ended meanwhile
		return nil, err
	}
	if len(spec.Added.Files)+len(spec.Added.Fields) > 0 {
		if err := fields.Add(s, spec.Added); err != nil {
			return nil, err
		}
	}
	_, plan, err := maps.Plan(ctx, s, spec.Model, spec.Settings)
	if err != nil {
		return nil, err
	}
	if len(plan.Rows) != job.Units {
		return nil, damagedJob(job)
	}
	raw, discard, err := maps.Scratch(job.Dir)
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
		index, err = plan.Write(ctx, store.MapDestination(s, job.Dir), raw)
		return err
	})
	if err != nil {
		return nil, err
	}
	index.Warnings = append(index.Warnings, warnings...)
	return index, nil
}

// check refuses a job whose fit or inputs are no longer those that it began with.
func (s MapSpec) check(job *shard.Job) error {
	if digest, err := s.digest(); err != nil || digest != job.Digest {
		return fault.Input("the fit in %s, the added readings, the boundary or the grid has moved or changed since the shards in %s were begun; "+
			"run any one shard again if it has only moved, or else remove that folder and run them all", s.Result, shard.Folder(job.Dir))
	}
	return nil
}
