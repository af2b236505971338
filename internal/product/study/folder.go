package study

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/batch/shard"
)

// The files of a finished study. The first is written first, and marks the others as a study's.
const (
	resultFile     = "study.json"
	summaryFile    = "study.csv"
	replicatesFile = "replicates.csv"
)

// Read returns the study that was written to a folder, or nil.
func Read(dir string) *result.Study {
	r := new(result.Study)
	if text, err := os.ReadFile(filepath.Join(dir, resultFile)); err != nil || json.Unmarshal(text, r) != nil || len(r.Cells) == 0 {
		return nil
	}
	return r
}

// Finished reports whether a folder holds all outputs of a design already. It
// refuses one where they would overwrite anything else.
func Finished(dir string, d result.StudyDesign) (bool, error) {
	var present []string
	for _, name := range []string{resultFile, summaryFile, replicatesFile} {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			present = append(present, filepath.Join(dir, name))
		}
	}
	if len(present) == 0 {
		return false, nil
	}
	earlier := Read(dir)
	if earlier == nil {
		return false, fault.Input("%s is not part of an earlier study, and would be overwritten; move it, or name another folder with --out", present[0])
	}
	ours, err := json.Marshal(d)
	if theirs, _ := json.Marshal(earlier.Design); err == nil && !bytes.Equal(ours, theirs) { // it was read from JSON
		return false, fault.Input("%s holds a finished study of another config; name another folder with --out, or remove that one", dir)
	}
	_, begun := os.Stat(shard.Folder(dir))
	return len(present) == 3 && begun != nil, err
}

// Write sums up the units, which must all be in, and writes the study to a folder.
func (t *Tally) Write(dir string) (*result.Study, error) {
	if _, err := Finished(dir, t.design); err != nil {
		return nil, err
	}
	cells, replicates := t.tables()
	r := &result.Study{Format: result.Format, Design: t.design, Cells: cells}
	text, err := json.MarshalIndent(r, "", "  ")
	for _, file := range []struct {
		name string
		text []byte
	}{{resultFile, append(text, '\n')}, {replicatesFile, replicates.Bytes()}, {summaryFile, summarySheet(r).Bytes()}} {
		if err == nil {
			err = files.WriteBytes(filepath.Join(dir, file.name), file.text)
		}
	}
	return r, err
}
