package dataset

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/internal/input/table"
)

// A rekeying is a refusal that other columns of ids would mend. Only the whole
// record shows that, so the files are read once more with them.
type rekeying struct {
	error
	// readings and list name the columns in the readings and in the list of stations. Either may be empty.
	readings, list string
	warning        string
}

func (k *rekeying) Unwrap() error { return k.error }

// qualifiers are the words for an area or a network within which ids may be unique.
var qualifiers = strings.Fields(`network net country nation state st county province prov region district municipality city town
	area zone basin block project program programme campaign group agency provider operator owner organization organisation authority
	netz land bundesland réseau reseau pays departement département red rede país pais estado uf provincia municipio`)

// qualifierColumns lists the columns that may tell apart two stations with one id.
func qualifierColumns(t *table.Table, found columns) (all []int) {
	for c, name := range t.Header {
		if !found.uses(c) && hasWord(name, qualifiers) {
			all = append(all, c)
		}
	}
	return all
}

// withQualifiers mends the refusal of one id at several places, if other columns tell all such places apart.
func (r *reader) withQualifiers(refusal error) error {
	g := r.stations
	if r.data.Columns.Station != "" {
		return refusal
	}
	var chosen []int
	var names []string
	count := func(qualifiers []int) int {
		ids := map[string]bool{}
		for id, places := range g.places {
			for _, p := range places {
				if len(p.qualifiers) == len(g.qualifiers) {
					ids[id+"\n"+join(p.qualifiers, qualifiers, "\n")] = true
				}
			}
		}
		return len(ids)
	}
	for k, name := range g.qualifiers {
		if with := append(slices.Clone(chosen), k); count(with) > count(chosen) {
			chosen, names = with, append(names, name)
		}
	}
	if chosen == nil || g.idColumn == "" {
		return refusal
	}
	key := strings.Join(append(names, g.idColumn), " + ")
	return &rekeying{refusal, key, key, fmt.Sprintf("the ids in %q stand for several places each, so a station is %s; data.columns.station names another column", g.idColumn, key)}
}

// withOtherListColumn mends the refusal of unlisted ids, if another column of the list has them all.
func (r *reader) withOtherListColumn(refusal error, ids []string) error {
	t := r.list
	if t == nil || slices.ContainsFunc(ids, r.stations.lists) || findParts(t.Header, r.data.Columns.Station) != nil {
		return refusal
	}
	const mostColumns = 100
	byID := make([][]string, len(ids))
	for j := range ids {
		byID[j] = ids[j : j+1]
	}
	for c, name := range t.Header[:min(len(t.Header), mostColumns)] {
		values := idsInColumn(t, c)
		if namesEach(values, byID) || namesEach(values, r.fileClues) {
			return &rekeying{error: refusal, list: name, warning: fmt.Sprintf("the readings' ids are those in the column %q of %s, not in %q, and are joined so",
				name, filepath.Base(t.Name), r.stations.idColumn)}
		}
	}
	return refusal
}

// idsInColumn counts a column's cells. It returns nothing for the numbers of the rows, which would match any ids from 1 up.
func idsInColumn(t *table.Table, column int) map[string]int {
	counts := map[string]int{}
	fromZero, fromOne := true, true
	_ = t.Each(func(_ int, cells []string) error { // It has been read before.
		fromZero = fromZero && cells[column] == strconv.Itoa(len(counts))
		fromOne = fromOne && cells[column] == strconv.Itoa(len(counts)+1)
		counts[unpad(cells[column])]++
		return nil
	})
	if (fromZero || fromOne) && roleOfName[simplify(t.Header[column])] != roleStation {
		return nil
	}
	return counts
}

// namesEach reports whether each set of clues has one that stands once in a column, and not all have the same.
func namesEach(column map[string]int, clues [][]string) bool {
	matched := map[string]bool{}
	for _, some := range clues {
		i := slices.IndexFunc(some, func(clue string) bool { return column[unpad(clue)] == 1 })
		if i < 0 {
			return false
		}
		matched[some[i]] = true
	}
	return len(matched) > 1
}
