package analysis

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/framework/margin"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/model/copula"
)

// Open reads a result folder, to predict, map or simulate from its fits. A folder
// that was fitted with a program's own parts needs the same options again. Using
// a model of an outside plugin runs that plugin.
func Open(dir string, o Options) (*Analysis, error) {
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
		if !slices.Contains(o.own(), part) {
			return nil, fault.Input("%s was fitted by a program with its own %s; open it with that program", dir, part)
		}
	}
	for _, part := range o.own() {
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
	a := newAnalysis(data, o)
	a.Result, a.config, a.dir = r, r.Config, dir
	a.comparison = &fittedMargin{family: o.Margin, config: r.Config.Margin}
	a.prediction = a.comparison
	for i, stored := range s.Models {
		m, err := a.newModel(i)
		if err != nil {
			return nil, damaged(dir, resultFile, err)
		}
		m.stored = stored
		a.models = append(a.models, m)
	}
	return a, nil
}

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

// restore starts the plugin of a model that was read from a folder, and rebuilds its fits.
func (a *Analysis) restore(ctx context.Context, m *model) (err error) {
	if m.comparison != nil {
		return nil
	}
	if m.source.Path, m.source.Folders, m.source.SHA256 = "", nil, m.row.SHA256; m.stored.Copy != "" {
		if m.source.Path = filepath.Join(a.dir, m.stored.Plugin); digest(m.source.Path) != m.row.SHA256 {
			m.source.Path = filepath.Join(a.dir, m.stored.Copy)
		}
	}
	if err := m.start(ctx); err != nil {
		return fmt.Errorf("model %s: %w", m.Name, err)
	}
	comparison, err := a.restoreFit(m, m.stored.Comparison, &m.row.Fit)
	if m.prediction = comparison; err == nil && m.row.Prediction != nil {
		m.prediction, err = a.restoreFit(m, m.stored.Prediction, m.row.Prediction)
	}
	if err != nil {
		return damaged(a.dir, "", fmt.Errorf("model %s: %w", m.Name, err))
	}
	m.comparison = comparison
	return nil
}

func (a *Analysis) restoreFit(m *model, stored *storedFit, row *result.Fit) (f *fit, err error) {
	if stored == nil {
		return nil, errors.New("its fit is missing")
	}
	f = &fit{Model: copula.Model{Family: m.family}, fixed: row.Status == result.Fixed, uncertainty: stored.Uncertainty}
	if f.Kernel, err = m.covariance.For(a.training.Stations); err != nil {
		return nil, err
	}
	var missing []string
	for _, p := range f.Parameters() {
		value, ok := row.Parameters[p.Name]
		if f.Values = append(f.Values, value); !ok {
			missing = append(missing, p.Name)
		}
	}
	if missing != nil {
		return nil, fmt.Errorf("it has no value for %s", strings.Join(missing, ", "))
	}
	if a.options.Margin == nil {
		f.margin, err = margin.Restore(stored.Margin, a.training)
		return f, err
	}
	f.margin, err = a.options.Margin.Fit(a.training)
	if p, ok := f.margin.(framework.Parametric); ok && stored.Coordinates != nil {
		f.margin = p.Move(stored.Coordinates)
	}
	return f, err
}

// digest returns a file's SHA-256, or nothing if it cannot be read.
func digest(path string) string {
	contents, err := os.ReadFile(path)
	if err != nil {
		return ""
	}
	sum := sha256.Sum256(contents)
	return hex.EncodeToString(sum[:])
}
