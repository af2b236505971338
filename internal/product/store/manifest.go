package store

import (
	"encoding/json"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/files"
	"github.com/tailfield/tailfield/internal/product/maps"
)

// A manifest ties the files of one result together by their digests. Format 1 had none.
type manifest struct {
	Format int           `json:"format"`
	Files  []files.Claim `json:"files"`
}

// writeManifest describes a draft that is complete.
func writeManifest(draft *files.Draft) error {
	claims, err := draft.Claims()
	if err != nil {
		return err
	}
	return writeJSON(draft.Dir, manifestFile, manifest{result.Format, claims})
}

func (m manifest) claim(name string) files.Claim {
	if i := slices.IndexFunc(m.Files, func(c files.Claim) bool { return c.Name == name }); i >= 0 {
		return m.Files[i]
	}
	return files.Claim{Name: name}
}

// earlier lists the files of the result in a folder, with the maps that were drawn from it since.
func earlier(dir string) files.Earlier {
	return func() ([]files.Claim, error) {
		claims := maps.Claims(dir, MapsFolder)
		var m manifest
		text, err := os.ReadFile(filepath.Join(dir, manifestFile))
		if err == nil && json.Unmarshal(text, &m) == nil && m.claim(resultFile).SHA256 != "" {
			claims = append(append(claims, m.Files...), files.ClaimOf(manifestFile, text))
		}
		// The manifest may be absent, damaged, or that of another result.
		for _, name := range unproven(dir, len(m.Files) > 0) {
			if !slices.ContainsFunc(claims, func(c files.Claim) bool { return c.Name == name }) {
				claims = append(claims, files.Claim{Name: name})
			}
		}
		return claims, nil
	}
}

// unproven names the files that seem to be a result's, as far as the folder shows without its manifest.
func unproven(dir string, hasManifest bool) []string {
	var s struct{ Files []string }
	text, err := os.ReadFile(filepath.Join(dir, stateFile))
	if err == nil && json.Unmarshal(text, &s) == nil && slices.Contains(s.Files, resultFile) {
		return append(slices.DeleteFunc(s.Files, func(name string) bool { return !ofAResult(name) }), manifestFile)
	}
	if hasManifest || !beginsAsOurs(filepath.Join(dir, resultFile)) && !beginsAsOurs(filepath.Join(dir, stateFile)) {
		return nil
	}
	names := slices.Concat(fitFiles, assessedFiles, []string{riskFile})
	for _, pattern := range []string{"fit/boundary/*", "fit/grid/*", "fit/regions/*", "fit/plugins/*/*"} {
		copies, _ := fs.Glob(os.DirFS(dir), pattern) // the patterns are sound
		names = append(names, copies...)
	}
	return names
}

func ofAResult(name string) bool {
	folder, _, _ := strings.Cut(name, "/")
	return folder == fitFolder || folder == MapsFolder || name == resultFile || name == riskFile || slices.Contains(assessedFiles, name)
}

var ourBeginning = regexp.MustCompile(`^\{\s*"format":\s*\d+,\s*"(version|files)":`)

// beginsAsOurs also knows a result.json or a state.json that was cut short.
func beginsAsOurs(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }()
	head, _ := io.ReadAll(io.LimitReader(f, 100)) // what was read decides
	return ourBeginning.Match(head)
}
