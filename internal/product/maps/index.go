package maps

import (
	"bytes"
	"encoding/json"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/files"
)

const indexName = "index.json"

// An index is what index.json holds.
type index struct {
	result.Map
	// SHA256 gives each file's digest, by which a later map knows what it may delete. The first release had none.
	SHA256 map[string]string `json:"sha256,omitempty"`
}

func (x index) encode() ([]byte, error) {
	text, err := json.MarshalIndent(x, "", "  ")
	return append(text, '\n'), err
}

// writeIndex describes the files of a map, which are in the folder already.
func writeIndex(dir string, m *result.Map) (err error) {
	x := index{*m, map[string]string{}}
	for _, name := range m.Files {
		if x.SHA256[name], err = files.Digest(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	text, err := x.encode()
	if err != nil {
		return err
	}
	return files.WriteBytes(filepath.Join(dir, indexName), text)
}

// Claims lists the files of the map in a folder of a root, if there is one.
func Claims(root, folder string) []files.Claim {
	text, err := os.ReadFile(filepath.Join(root, folder, indexName))
	var x index
	if err != nil || json.Unmarshal(text, &x) != nil || x.Cells == 0 || x.Dates == nil || x.Layers == nil {
		return nil // another program may have an index.json too
	}
	own := files.Claim{Name: path.Join(folder, indexName)}
	if again, err := x.encode(); err == nil && bytes.Equal(again, text) {
		own = files.ClaimOf(own.Name, text)
	}
	claims := []files.Claim{own}
	for _, name := range x.Files {
		digest, known := x.SHA256[name]
		if path.Base(name) == name && (known || x.SHA256 == nil && x.couldHave(name)) {
			claims = append(claims, files.Claim{Name: path.Join(folder, name), SHA256: digest})
		}
	}
	return claims
}

// couldHave reports whether the first release gave that name to a file of a map with these layers.
func (x index) couldHave(name string) bool {
	names := []string{"cells.geojson", "support.tif", "stations.geojson"}
	for _, layer := range x.Layers {
		names = append(names, layer+".tif", layer+"_contours.geojson")
	}
	return slices.Contains(names, name)
}
