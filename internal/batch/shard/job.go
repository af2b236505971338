// Package shard splits numbered units of work into shares, keeps each share's
// results in a journal that survives a kill, and joins the journals again.
//
// It all lives in one folder inside the job's output folder, which goes once the
// outputs are written. So they do not show how the work was split.
package shard

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
)

const jobFile = "job.json"

// Folder returns where the shards of an output folder are kept.
func Folder(dir string) string { return filepath.Join(dir, "tailfield-shards") }

// A Job is some units of work, split into shards that count from 1.
type Job struct {
	// Kind is the command that does the work.
	Kind string `json:"kind"`
	// Digest stands for all that the results depend on.
	Digest string `json:"digest"`
	Units  int    `json:"units"`
	Shards int    `json:"shards"`
	// Spec is what a merge needs beside the results.
	Spec json.RawMessage `json:"spec"`

	// Dir is the output folder.
	Dir string `json:"-"`
}

// Digest returns the SHA-256 of a value's JSON.
func Digest(value any) (string, error) {
	text, err := json.Marshal(value)
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:]), err
}

// Load returns the job that was begun in an output folder. Without one, the error is fs.ErrNotExist.
func Load(dir string) (*Job, error) {
	path := filepath.Join(Folder(dir), jobFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	j := &Job{Dir: dir}
	if json.Unmarshal(text, j) != nil || j.Shards < 1 || j.Units < j.Shards {
		return nil, fault.Input("%s is damaged; run any one shard again, which restores it", path)
	}
	return j, nil
}

// Begin records the job in its folder, split into that many shards. It refuses a
// folder that holds another job's results. Zero shards means as many as the job
// was begun with, or else the usual number.
func (j *Job) Begin(shards, usual int) error {
	if shards > j.Units {
		return fault.Input("%d shards are too many: this %s splits into at most %d", shards, j.Kind, j.Units)
	}
	j.Shards = shards
	earlier, err := Load(j.Dir)
	if err == nil && earlier.Digest == j.Digest && (shards == 0 || shards == earlier.Shards) {
		if j.Shards = earlier.Shards; j.Kind == earlier.Kind && j.Units == earlier.Units && bytes.Equal(j.Spec, earlier.Spec) {
			return nil
		}
	} else if err == nil && len(journals(j.Dir)) > 0 {
		if earlier.Digest == j.Digest {
			return fault.Input("the %s in %s was begun with %d as its number of shards, not %d; keep that number, or remove %s to start again",
				j.Kind, j.Dir, earlier.Shards, shards, Folder(j.Dir))
		}
		return j.clash(earlier)
	}
	if j.Shards == 0 {
		j.Shards = min(usual, j.Units)
	}
	text, err := json.Marshal(j)
	if err != nil {
		return err
	}
	if err := files.WriteBytes(filepath.Join(Folder(j.Dir), jobFile), text); err != nil {
		return fault.Input("cannot write to %s: %w; name another folder with --out", j.Dir, err)
	}
	return nil
}

// Join is Begin for one of the shards. It never replaces another job, even one without
// results: a shard that reads another config than was submitted must not pass in silence.
func (j *Job) Join(shards int) error {
	if earlier, err := Load(j.Dir); err == nil && earlier.Digest != j.Digest {
		return j.clash(earlier)
	}
	return j.Begin(shards, shards)
}

func (j *Job) clash(earlier *Job) error {
	return fault.Input("%s holds an unfinished %s of another config; finish that, name another folder with --out, or remove %s to start again",
		j.Dir, earlier.Kind, Folder(j.Dir))
}

func journals(dir string) []string {
	names, _ := fs.Glob(os.DirFS(Folder(dir)), "*.journal") // the pattern is sound
	return names
}

// share returns the units of a shard, from the first up to but not including the end.
func (j *Job) share(shard int) (first, end int) {
	return (shard - 1) * j.Units / j.Shards, shard * j.Units / j.Shards
}

func (j *Job) path(shard int) string {
	return filepath.Join(Folder(j.Dir), fmt.Sprintf("%d-of-%d.journal", shard, j.Shards))
}

// Parse reads a shard written as i/n.
func Parse(text string) (shard, shards int, err error) {
	i, n, _ := strings.Cut(text, "/")
	shard, errI := strconv.Atoi(i)
	shards, errN := strconv.Atoi(n)
	if errors.Join(errI, errN) != nil || shard < 1 || shard > shards {
		return 0, 0, fault.Input("--shard %s: write i/n with i from 1 to n, such as 2/8", text)
	}
	return shard, shards, nil
}

// Ranges writes increasing numbers as 1-3,7.
func Ranges(numbers []int) string {
	var parts []string
	for i := 0; i < len(numbers); i++ {
		part, first := strconv.Itoa(numbers[i]), i
		for i+1 < len(numbers) && numbers[i+1] == numbers[i]+1 {
			i++
		}
		if i > first {
			part += "-" + strconv.Itoa(numbers[i])
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ",")
}
