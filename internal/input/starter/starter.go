// Package starter writes a commented config for a user's files.
package starter

import (
	_ "embed"
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/base/words"
	"github.com/tailfield/tailfield/internal/input/dataset"
)

//go:embed config.yaml.tmpl
var source string

var page = template.Must(template.New("config").Funcs(template.FuncMap{
	"quote": quote,
	"list":  func(names []string) string { return oneLine(words.List(names, 50)) },
}).Parse(source))

// A Draft is a config for some files, and what reading them gave.
type Draft struct {
	config.Config
	// Summary is nil if the files could not be read, and then Problem says why.
	Summary *result.Data
	Problem error
	// Candidates are the columns that could hold the readings, if that is the problem.
	Candidates []string
	// Fields are the gridded variables among the files.
	Fields []Field
}

// New sorts files by what they hold, and tries to read them. The config is to be saved in dir. Value names the column of readings, or is empty.
func New(files []string, dir, value string) (*Draft, error) {
	d := &Draft{Config: config.Config{Dir: dir, Seed: 1}}
	d.Data.Columns.Value = value
	for _, file := range files {
		if err := d.add(file); err != nil {
			return nil, err
		}
	}
	for _, slot := range []*string{&d.Data.Stations, &d.Map.Grid} {
		if len(d.Data.Observations) == 0 && *slot != "" && dataset.MayBeSnapshot(d.Path(*slot), d.Data) {
			d.Data.Observations, *slot = []string{*slot}, ""
		}
	}
	if len(d.Data.Observations) == 0 {
		return nil, fault.Input("none of the files holds readings; add one with a column of dates, or with coordinates and a column of values")
	}
	d.Data.Observations = d.asPattern(d.Data.Observations)
	data, err := dataset.Read(d.Config)
	var choice *dataset.ValueChoice
	switch {
	case err == nil:
		d.Summary, d.Problem = &data.Summary, data.Modellable()
	case errors.As(err, &choice):
		d.Problem, d.Candidates = err, choice.Candidates
	default:
		d.Problem = err
	}
	return d, nil
}

func (d *Draft) add(file string) error {
	if added, err := d.addGrid(file); added {
		return err
	}
	kind, err := dataset.Classify(file, d.Data)
	if err != nil {
		return err
	}
	if kind == dataset.Readings {
		d.Data.Observations = append(d.Data.Observations, relative(d.Dir, file))
		return nil
	}
	slot := map[dataset.Kind]*string{
		dataset.Stations: &d.Data.Stations, dataset.HeldOut: &d.Data.Holdout, dataset.Terrain: &d.Map.Grid, dataset.Boundary: &d.Map.Boundary,
	}[kind]
	return d.fill(slot, file)
}

// fill names a file in a key that takes one.
func (d *Draft) fill(slot *string, file string) error {
	if *slot != "" {
		return fault.Input("%s and %s hold the same kind of data, and a config takes one; leave one out", d.Path(*slot), file)
	}
	*slot = relative(d.Dir, file)
	return nil
}

// relative writes a path as seen from dir, unless the user gave it from the root and it lies elsewhere.
func relative(dir, path string) string {
	from, dirErr := filepath.Abs(dir)
	to, pathErr := filepath.Abs(path)
	rel, err := filepath.Rel(from, to)
	if errors.Join(dirErr, pathErr, err) != nil || filepath.IsAbs(path) && !filepath.IsLocal(rel) {
		return filepath.ToSlash(path)
	}
	return filepath.ToSlash(rel)
}

// asPattern replaces several paths by one pattern, if it matches them and nothing else.
func (d *Draft) asPattern(paths []string) []string {
	if len(paths) < 3 {
		return paths
	}
	prefix := paths[0]
	for _, path := range paths {
		for !strings.HasPrefix(path, prefix) {
			prefix = prefix[:len(prefix)-1]
		}
	}
	pattern := prefix[:strings.LastIndexAny(prefix, "/_-")+1] + "*" + filepath.Ext(paths[0])
	matches, _ := filepath.Glob(d.Path(pattern)) // A malformed pattern matches nothing.
	if len(matches) != len(paths) || slices.ContainsFunc(paths, func(path string) bool { return !slices.Contains(matches, d.Path(path)) }) {
		return paths
	}
	return []string{pattern}
}

// Snapshot reports whether the readings have one date or none.
func (d *Draft) Snapshot() bool { return d.Summary != nil && d.Summary.Times == 1 }

// YAML returns the text of the config.
func (d *Draft) YAML() ([]byte, error) {
	var text strings.Builder
	err := page.Execute(&text, d)
	return []byte(text.String()), err
}

var plain = regexp.MustCompile(`^[A-Za-z.][\w./*-]*\.[A-Za-z]+$`)

// quote leaves a plain file name bare. Go's escapes are a subset of YAML's.
func quote(text string) string {
	if plain.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}

// oneLine keeps a user's text from running out of its comment.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
