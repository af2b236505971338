package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/model/fit"
)

// A snapshot is one whole result, as it was read from a folder. It is a fit.Guard.
type snapshot struct {
	dir      string
	result   result.Result
	state    state
	manifest manifest
	// identity is the result.json and the state.json that were read.
	identity []files.Claim
	inputs   fit.Inputs
}

// read takes no lock, so that it also works where it cannot write. If a writer
// moves files meanwhile, the digests do not match, and it reads again.
func read(dir string) (s *snapshot, err error) {
	files.Mend(dir)
	err = files.Retry(dir, func() error {
		s = &snapshot{dir: dir}
		return s.read()
	})
	return s, err
}

func (s *snapshot) read() error {
	resultText, err := s.readFile(resultFile, &s.result)
	if errors.Is(err, fs.ErrNotExist) {
		return fault.Input("%s holds no %s; name the folder that 'tailfield run' or 'fit' wrote", s.dir, resultFile)
	} else if err != nil {
		return err
	}
	stateText, err := s.readFile(stateFile, &s.state)
	if err != nil {
		return err
	}
	s.identity = []files.Claim{files.ClaimOf(resultFile, resultText), files.ClaimOf(stateFile, stateText)}
	for name, count := range s.state.FieldFiles {
		if count > len(s.state.Files) {
			return damaged(s.dir, stateFile, fmt.Errorf("it counts %d files of the field %s", count, name))
		}
	}
	s.inputs = copiesIn(s.dir, s.result.Config, s.state.FieldFiles)
	_, err = s.readFile(manifestFile, &s.manifest)
	if errors.Is(err, fs.ErrNotExist) && s.result.Format == 1 && s.state.Format == 1 {
		return s.checkFormat1()
	} else if err != nil {
		return err
	}
	for _, found := range s.identity {
		if found != s.manifest.claim(found.Name) {
			return s.mixed(found.Name)
		}
	}
	for _, c := range s.manifest.Files {
		if strings.HasPrefix(c.Name, fitFolder+"/") && c.Name != stateFile && Digest(files.Locate(s.dir, c.Name)) != c.SHA256 {
			return s.mixed(c.Name)
		}
	}
	return nil
}

// readFile reads a file of JSON, whose format it checks first.
func (s *snapshot) readFile(name string, into any) ([]byte, error) {
	text, err := os.ReadFile(files.Locate(s.dir, name))
	if err != nil {
		return nil, damaged(s.dir, name, errors.Unwrap(err))
	}
	var head struct{ Format int }
	if err := json.Unmarshal(text, &head); err != nil {
		return nil, damaged(s.dir, name, err)
	}
	if head.Format > result.Format {
		return nil, fault.Input("%s has format %d, and this Tailfield reads up to %d; use a later Tailfield, or run the fit again",
			filepath.Join(s.dir, name), head.Format, result.Format)
	}
	if head.Format < 1 {
		return nil, damaged(s.dir, name, errors.New("it names no format"))
	}
	if err := json.Unmarshal(text, into); err != nil {
		return nil, damaged(s.dir, name, err)
	}
	return text, nil
}

// checkFormat1 has no digests to go by, but finds a result.json that describes other readings.
func (s *snapshot) checkFormat1() error {
	data, err := s.state.Panel.dataset()
	if err != nil {
		return damaged(s.dir, stateFile, err)
	}
	var count int
	var sum, size float64
	for _, v := range data.Panel.Values.Data {
		if !math.IsNaN(v) {
			count, sum, size = count+1, sum+v, size+math.Abs(v)
		}
	}
	said := s.result.Data
	if count != said.Values || math.Abs(sum-float64(count)*said.Mean) > 1e-6*size {
		return s.mixed(resultFile)
	}
	return nil
}

func (s *snapshot) mixed(name string) error {
	return fault.Input("%s does not belong with the rest of its folder: it was edited, removed or damaged, or is of another run; "+
		"restore the folder from a copy, or run the fit again", filepath.Join(s.dir, name))
}
