package files

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// A Claim says that Tailfield wrote a file. Only one whose digest matches is proof.
type Claim struct {
	// Name is a path with slashes, from the target.
	Name string `json:"name"`
	// SHA256 is empty if it is not known.
	SHA256 string `json:"sha256"`
}

// Earlier lists the files that new ones replace. It may name a file more than once.
// It is called while no other process moves files in the target.
type Earlier func() ([]Claim, error)

// Digest returns a file's SHA-256.
func Digest(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = f.Close() }()
	hash := sha256.New()
	if _, err := io.Copy(hash, f); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// ClaimOf returns the claim of a file with these contents.
func ClaimOf(name string, contents []byte) Claim { return Claim{name, digestOf(contents)} }

func digestOf(contents []byte) string {
	sum := sha256.Sum256(contents)
	return hex.EncodeToString(sum[:])
}

// proves reports whether a path is a plain file with one of some digests.
func proves(path string, digests ...string) bool {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	digest, err := Digest(path)
	return err == nil && slices.Contains(digests, digest)
}

// digestsByName leaves out the claims that reach outside the target.
func digestsByName(claims []Claim) map[string][]string {
	digests := map[string][]string{}
	for _, c := range claims {
		if filepath.IsLocal(c.Name) && path.Clean(c.Name) == c.Name {
			digests[c.Name] = append(digests[c.Name], c.SHA256)
		}
	}
	return digests
}

// checkClashes refuses to write a name over anything but a claimed file.
func checkClashes(target string, names []string, claimed map[string][]string) error {
	const wayOut = "move it, or name another folder with --out"
	for _, name := range names {
		for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
			place := filepath.Join(target, dir)
			if info, err := os.Stat(place); exists(place) && (err != nil || !info.IsDir()) {
				return fault.Input("%s is not a folder, and one of that name is needed; %s", place, wayOut)
			}
		}
		place := filepath.Join(target, name)
		if info, err := os.Lstat(place); err == nil && (info.IsDir() || claimed[name] == nil) {
			return fault.Input("%s is not part of an earlier result, and would be overwritten; %s", place, wayOut)
		}
	}
	return nil
}

// fateOf returns the tree to which a claimed file goes, or nothing if it stays.
func fateOf(place string, digests []string, inTheWay bool) (tree string) {
	info, err := os.Lstat(place)
	switch {
	case err != nil || info.IsDir():
		return ""
	case proves(place, digests...):
		return oldTree
	case inTheWay || slices.Contains(digests, ""):
		return keptTree
	}
	return "" // it has changed, so it is the user's now
}
