package main

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/internal/product/store"
	"github.com/tailfield/tailfield/internal/testkit/must"
)

func TestAMixedOrDamagedResultIsRefusedAndCanBeRunAgain(t *testing.T) {
	v := twoVersions(t)
	damages := map[string]func(dir, name string){
		"mixed":   func(dir, name string) { writeFile(t, dir, name, v[1].files[name]) },
		"cut":     func(dir, name string) { writeFile(t, dir, name, v[0].files[name][:40]) },
		"removed": func(dir, name string) { must.Do(t, os.Remove(filepath.Join(dir, name))) },
	}
	try := func(what string, damage func(dir string)) {
		out := copyOf(t, v[0].dir)
		damage(out)
		if _, stderr, code := call(t, "tails", out, "--pair", "s0,s1"); code != 2 || !strings.Contains(stderr, out) {
			t.Errorf("%s: exit %d:\n%s", what, code, stderr)
		}
		succeed(t, "run", v[1].config, "--out", out)
		if !maps.Equal(visible(t, out), v[1].files) {
			t.Errorf("%s: a new run did not replace it", what)
		}
	}
	for _, name := range []string{"result.json", "fit/state.json", "fit/manifest.json", "fit/grid/terrain.asc"} {
		for kind, damage := range damages {
			try(name+" "+kind, func(dir string) { damage(dir, name) })
		}
	}
	try("fit removed", func(dir string) { must.Do(t, os.RemoveAll(filepath.Join(dir, "fit"))) })
	try("edited", func(dir string) {
		writeFile(t, dir, "result.json", strings.Replace(v[0].files["result.json"], `"range": `, `"range": 1`, 1))
	})
	try("passed off as format 1", func(dir string) {
		writeFile(t, dir, "result.json", strings.Replace(v[1].files["result.json"], `"format": 2`, `"format": 1`, 1))
		must.Do(t, os.Remove(filepath.Join(dir, "fit/manifest.json")))
	})
}

func TestAnEditedOutputStopsNoReaderAndIsNotLost(t *testing.T) {
	v := twoVersions(t)
	out := copyOf(t, v[0].dir)
	writeFile(t, out, "pairs.csv", "my notes")
	must.Do(t, os.Remove(filepath.Join(out, "report.html")))
	if answerOf(t, out) != v[0].answer {
		t.Error("the result reads differently")
	}
	_, stderr, code := call(t, "run", v[1].config, "--out", out)
	kept := must.Get(filepath.Glob(filepath.Join(out, ".tailfield-kept-*")))
	if code != 0 || len(kept) != 1 || !strings.Contains(stderr, kept[0]) {
		t.Fatalf("exit %d, with %v kept:\n%s", code, kept, stderr)
	}
	if got := snapshot(t, kept[0]); !maps.Equal(got, map[string]string{"pairs.csv": "my notes"}) {
		t.Errorf("it kept %v", got)
	}
}

func TestAFolderOfFormat1IsCheckedAndReplaced(t *testing.T) {
	const sample = "testdata/format-1"
	out := copyOf(t, sample+"/result")
	succeed(t, "map", out)
	writeFile(t, out, "result.json", strings.Replace(readFile(t, out, "result.json"), `"mean": `, `"mean": 1`, 1))
	refuse(t, []string{"map", out}, "result.json does not belong")
	writeFile(t, out, "risk.csv", "mine") // the sample's run wrote none
	succeed(t, "fit", sample+"/config.yaml", "--out", out)
	if got := visible(t, out); len(got) != 4 || got["risk.csv"] != "mine" || readResult(t, out).Format == 1 {
		t.Errorf("the folder has %d files, or the user's is gone", len(got))
	}
}

// The config's plugin leaves a mark when it is started, which is the first of the work.
func TestAClashIsFoundBeforeTheWork(t *testing.T) {
	const rest = "map: {resolution: 0.5, boundary: area.geojson, below: [0]}\nrisk: {regions: area.geojson, events: [{below: 0}], draws: 100, cells: 4}\n"
	config, whole := smallNetwork(t, 6, 25, mapOneModel+rest), t.TempDir()
	home := filepath.Dir(config)
	writeFile(t, home, "area.geojson", `{"type":"Feature","properties":{"name":"a"},"geometry":{"type":"Polygon","coordinates":[[[10,45],[12,45],[12,47],[10,45]]]}}`)
	must.Do(t, os.Chmod(writeFile(t, home, "marker", "#!/bin/sh\ntouch \"$0.started\"\n"), 0o755))
	marked := func(out string) []string {
		return []string{"run", config, "--out", out, "--set", "models=[{plugin: ./marker}]"}
	}
	started := func() bool { return len(must.Get(filepath.Glob(filepath.Join(home, "*.started")))) > 0 }
	succeed(t, "run", config, "--out", whole)
	for name := range snapshot(t, whole) {
		out := t.TempDir()
		must.Do(t, os.MkdirAll(filepath.Dir(filepath.Join(out, name)), 0o755))
		writeFile(t, out, name, "mine")
		refuse(t, marked(out), name, "would be overwritten")
		if got := snapshot(t, out); len(got) != 1 || started() {
			t.Fatalf("with %s in the way the work began, or the folder has %d files", name, len(got))
		}
	}
	call(t, marked(t.TempDir())...)
	if !started() {
		t.Error("the plugin leaves no mark")
	}

	out := t.TempDir()
	writeFile(t, out, "sd.tif", "mine")
	refuse(t, []string{"map", whole, "--out", out, "--shard", "1/1"}, "sd.tif", "would be overwritten")
}

func TestMapDeletesOnlyWhatItCanProveThatItWrote(t *testing.T) {
	v := twoVersions(t)
	out := filepath.Join(v[0].dir, "maps")
	mine := map[string]string{"notes.txt": "mine", "../notes.txt": "mine", "sd.tif": "painted over"}
	for name, text := range mine {
		writeFile(t, out, name, text)
	}
	writeFile(t, out, "index.json", strings.Replace(readFile(t, out, "index.json"), `"files": [`, `"files": ["notes.txt", "../notes.txt",`, 1))
	succeed(t, "map", v[0].dir, "--formats", "cells")
	for name, text := range mine {
		if readFile(t, out, name) != text {
			t.Errorf("%s has changed", name)
		}
	}
	if left := visible(t, out); left["estimate.tif"] != "" || left["cells.geojson"] == "" {
		t.Error("the earlier map was not replaced")
	}

	foreign := t.TempDir()
	writeFile(t, foreign, "index.json", `{"layers": ["roads"], "files": ["roads.tif"]}`)
	writeFile(t, foreign, "roads.tif", "mine")
	refuse(t, []string{"map", v[0].dir, "--out", foreign}, "index.json", "would be overwritten")
}

func TestAnOpenResultNeverTakesTheTerrainOfALaterOne(t *testing.T) {
	v := twoVersions(t)
	a := must.Get(analysis.Open(v[0].dir, analysis.Options{}))
	defer a.Close()
	succeed(t, "run", v[1].config, "--out", v[0].dir)
	if _, err := a.Map(t.Context(), t.TempDir(), "", a.MapSettings()); !errors.Is(err, store.ErrReplaced) {
		t.Errorf("the map gave %v", err)
	}
}
