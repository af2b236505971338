package store

import (
	"context"
	"fmt"
	"io/fs"
	stdmaps "maps"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/model/fit"
	"github.com/tailfield/tailfield/internal/product/maps"
)

// MapsFolder is where a result folder has its maps.
const MapsFolder = "maps"

const (
	fitFolder    = "fit"
	resultFile   = "result.json"
	stateFile    = "fit/state.json"
	manifestFile = "fit/manifest.json"
	riskFile     = "risk.csv"
)

// Every result has the fitFiles, and one that was assessed the assessedFiles too.
var (
	fitFiles      = []string{resultFile, stateFile, manifestFile}
	assessedFiles = []string{
		"report.html", "uniforms.csv", "pairs.csv", "chi.csv", "variogram.csv", "loglik.csv", "holdout.csv",
		"tables/comparison.csv", "tables/comparison.md", "tables/comparison.tex",
		"tables/parameters.csv", "tables/parameters.md", "tables/parameters.tex",
	}
)

// fieldFiles counts the files of each field, which the config may name by a pattern.
func fieldFiles(in fit.Inputs) map[string]int {
	counts := map[string]int{}
	for name, sources := range in.Fields {
		counts[name] = len(sources)
	}
	return counts
}

// copyNames names a result's copies of the files that its config names.
func copyNames(c config.Config, fields map[string]int) (names fit.Inputs) {
	copyOf := func(kind, original string) string {
		if original == "" {
			return ""
		}
		return path.Join(fitFolder, kind, filepath.Base(original))
	}
	names = fit.Inputs{Boundary: copyOf("boundary", c.Map.Boundary), Grid: copyOf("grid", c.Map.Grid), Regions: copyOf("regions", c.Risk.Regions)}
	names.Fields = map[string][]string{}
	var number int
	for _, name := range slices.Sorted(stdmaps.Keys(c.Data.Fields)) {
		for range fields[name] {
			number++
			names.Fields[name] = append(names.Fields[name], copyOf("fields", fmt.Sprintf("%d-%s.nc", number, name)))
		}
	}
	return names
}

// copiesIn returns the paths of those copies.
func copiesIn(dir string, c config.Config, fields map[string]int) fit.Inputs {
	copies := copyNames(c, fields)
	for _, name := range []*string{&copies.Boundary, &copies.Grid, &copies.Regions} {
		if *name != "" {
			*name = files.Locate(dir, *name)
		}
	}
	for _, names := range copies.Fields {
		for i, name := range names {
			names[i] = files.Locate(dir, name)
		}
	}
	return copies
}

// copiesOf lists the names of all the copies that a config's result will have.
func copiesOf(c config.Config) []string { return listOf(copyNames(c, fieldFiles(fit.InputsOf(c)))) }

func listOf(in fit.Inputs) []string {
	all := []string{in.Boundary, in.Grid, in.Regions}
	for _, name := range slices.Sorted(stdmaps.Keys(in.Fields)) {
		all = append(all, in.Fields[name]...)
	}
	return slices.DeleteFunc(all, func(name string) bool { return name == "" })
}

// CheckFit says before the work whether a config's fits could be saved to a folder.
func CheckFit(ctx context.Context, dir string, c config.Config) error {
	return files.Check(ctx, dir, slices.Concat(fitFiles, copiesOf(c)), earlier(dir))
}

// CheckRun is CheckFit for fits that will be assessed and mapped.
func CheckRun(ctx context.Context, dir string, c config.Config, m *maps.Map) error {
	names := slices.Concat(fitFiles, copiesOf(c), assessedFiles, m.Files(MapsFolder))
	if c.Risk.Regions != "" && len(c.Risk.Events) > 0 {
		names = append(names, riskFile)
	}
	return files.Check(ctx, dir, names, earlier(dir))
}

// MapDestination says how a map of a set goes into a folder. A result's own maps
// take turns with the runs that replace them, and never land beside a later fit.
func MapDestination(s *fit.Set, dir string) maps.Destination {
	whole, err := filepath.Abs(dir)
	if err != nil || filepath.Base(whole) != MapsFolder {
		return maps.Destination{Root: dir}
	}
	root := filepath.Join(dir, "..")
	if !holdsResult(root) {
		return maps.Destination{Root: dir}
	}
	if info, err := os.Lstat(whole); err == nil && !info.IsDir() {
		return maps.Destination{Root: dir, Allow: s.Guard.Current} // a link may lead to another disk, which no rename reaches
	}
	return maps.Destination{Root: root, Folder: MapsFolder, Allow: s.Guard.Current}
}

func holdsResult(dir string) bool {
	err := files.Retry(dir, func() error {
		if !beginsAsOurs(files.Locate(dir, resultFile)) {
			return fs.ErrNotExist
		}
		return nil
	})
	return err == nil
}
