package store

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/host"
)

// Open reads a result folder. It must be given the parts of its own that the program fitted it with.
func Open(dir string, own fit.Parts) (*fit.Set, error) {
	r, s := new(result.Result), new(state)
	if _, err := os.Stat(filepath.Join(dir, resultFile)); errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Input("%s holds no %s; name the folder that 'tailfield run' or 'fit' wrote", dir, resultFile)
	}
	if err := readJSON(dir, resultFile, r); err != nil {
		return nil, err
	}
	if err := readJSON(dir, stateFile, s); err != nil {
		return nil, err
	}
	for _, part := range s.Own {
		if !slices.Contains(namesOf(own), part) {
			return nil, fault.Input("%s was fitted by a program with its own %s; open it with that program", dir, part)
		}
	}
	for _, part := range namesOf(own) {
		if part != "interpolator" && !slices.Contains(s.Own, part) {
			return nil, fault.Input("%s was fitted with a built-in %s, which this program would replace; fit it again with this program", dir, part)
		}
	}
	data, err := s.Panel.dataset()
	if err != nil {
		return nil, damaged(dir, stateFile, err)
	}
	if len(s.Models) != len(r.Models) || len(r.Config.Models) != len(r.Models) {
		return nil, damaged(dir, resultFile, errors.New("its models are not those of "+stateFile))
	}
	data.Summary, data.Form = r.Data, s.Form
	set := fit.NewSet(r, r.Config, data, own)
	set.Inputs = copiesIn(dir, r.Config)
	for i, stored := range s.Models {
		if err := set.AddKept(keptModel{stored, dir, r.Models[i].SHA256}); err != nil {
			return nil, damaged(dir, resultFile, err)
		}
	}
	return set, nil
}

// A keptModel is a fit.Keeper.
type keptModel struct {
	storedModel
	dir, sha256 string
}

// Source prefers an outside plugin's own place to the folder's copy, as a script may need the files beside it.
func (k keptModel) Source(was host.Source) host.Source {
	source := host.Source{Family: was.Family, SHA256: k.sha256, Timeout: was.Timeout}
	if k.Copy == "" {
		return source
	}
	source.Path = filepath.Join(k.dir, k.Plugin)
	if Digest(source.Path) != k.sha256 {
		source.Path = filepath.Join(k.dir, k.Copy)
	}
	return source
}

func (k keptModel) Fits() (comparison, prediction *fit.Stored) { return k.Comparison, k.Prediction }

func (k keptModel) Damaged(cause error) error { return damaged(k.dir, "", cause) }

func damaged(dir, file string, cause error) error {
	return fault.Input("%s is damaged: %w; restore the folder from a copy, or run the fit again", filepath.Join(dir, file), cause)
}

// readJSON reads a file of a result folder, whose format it checks first.
func readJSON(dir, file string, into any) error {
	text, err := os.ReadFile(filepath.Join(dir, file))
	if err != nil {
		return damaged(dir, file, errors.Unwrap(err))
	}
	var head struct{ Format int }
	if err := json.Unmarshal(text, &head); err != nil {
		return damaged(dir, file, err)
	}
	if head.Format > result.Format {
		return fault.Input("%s has format %d, and this Tailfield reads up to %d; use a later Tailfield, or run the fit again", filepath.Join(dir, file), head.Format, result.Format)
	}
	if head.Format < 1 {
		return damaged(dir, file, errors.New("it names no format"))
	}
	if err := json.Unmarshal(text, into); err != nil {
		return damaged(dir, file, err)
	}
	return nil
}

// Digests change whenever the fits in a folder do.
func Digests(dir string) []any {
	return []any{Digest(filepath.Join(dir, resultFile)), Digest(filepath.Join(dir, stateFile))}
}

// Digest returns a file's SHA-256, or nothing if it cannot be read.
func Digest(path string) string {
	contents, err := os.ReadFile(path)
	if err != nil {
		return ""
	}
	sum := sha256.Sum256(contents)
	return hex.EncodeToString(sum[:])
}
