package dated

import (
	"os"
	"path/filepath"
	"strings"
)

// SplitSource parts a grid's FILE:variable. A file that has the whole text as its name comes first.
func SplitSource(source string) (path, variable string) {
	colon := strings.LastIndexByte(source, ':')
	if _, err := os.Stat(source); err == nil || colon < 2 || strings.ContainsAny(source[colon:], `/\`) {
		return source, ""
	}
	return source[:colon], source[colon+1:]
}

// Expand returns a source for each file that its pattern matches, in the order of their names, or else the source itself.
func Expand(source string) (sources []string) {
	pattern, _ := SplitSource(source)
	if _, err := os.Stat(pattern); err == nil {
		return []string{source}
	}
	// The folder's own name may have brackets.
	if dir := filepath.Dir(pattern); isFolder(dir) {
		escaped := strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]").Replace(dir)
		sources, _ = filepath.Glob(filepath.Join(escaped, filepath.Base(pattern))) // a malformed pattern matches nothing
	} else {
		sources, _ = filepath.Glob(pattern)
	}
	for i := range sources {
		sources[i] += source[len(pattern):]
	}
	if sources == nil {
		return []string{source}
	}
	return sources
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
