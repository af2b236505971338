package store

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/plugin/host"
	"github.com/tailfield/tailfield/internal/product/fields"
)

// Open reads a result folder. It must be given the parts of its own that the program fitted it with.
func Open(dir string, own fit.Parts) (*fit.Set, error) {
	whole, err := read(dir)
	if err != nil {
		return nil, err
	}
	r, s := &whole.result, &whole.state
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
	set.Inputs, set.Guard = whole.inputs, whole
	fields.Connect(set)
	if m := set.OutsideMargin; m.Named() {
		m.Source = s.Margin.source(m.Source, dir, r.Margin.SHA256)
	}
	for i, stored := range s.Models {
		if err := set.AddKept(keptModel{stored, dir, &r.Models[i]}); err != nil {
			return nil, damaged(dir, resultFile, err)
		}
	}
	return set, nil
}

// A keptModel is a fit.Keeper.
type keptModel struct {
	storedModel
	dir string
	row *result.Model
}

func (k keptModel) Source(was host.Source) host.Source { return k.source(was, k.dir, k.row.SHA256) }

func (k keptModel) CovarianceSource(was host.Source) host.Source {
	return k.Covariance.source(was, k.dir, k.row.CovarianceSHA256)
}

// source prefers an outside plugin's own place to the folder's copy, as a script may need the files beside it.
func (p storedPlugin) source(was host.Source, dir, digest string) host.Source {
	source := host.Source{Family: was.Family, SHA256: digest, Timeout: was.Timeout}
	if p.Copy == "" {
		return source
	}
	source.Path = filepath.Join(dir, p.Plugin)
	if Digest(source.Path) != digest {
		source.Path = files.Locate(dir, p.Copy)
	}
	return source
}

func (k keptModel) Fits() (comparison, prediction *fit.Stored) { return k.Comparison, k.Prediction }

func (k keptModel) Damaged(cause error) error { return damaged(k.dir, "", cause) }

func damaged(dir, file string, cause error) error {
	return fault.Input("%s is damaged: %w; restore the folder from a copy, or run the fit again", filepath.Join(dir, file), cause)
}

// Digests change whenever the fits in a folder do.
func Digests(dir string) []any {
	return []any{Digest(files.Locate(dir, resultFile)), Digest(files.Locate(dir, stateFile))}
}

// Digest returns a file's SHA-256, or nothing if it cannot be read.
func Digest(path string) string {
	digest, _ := files.Digest(path) // nothing matches no digest
	return digest
}
