package browser

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// checkThePin pins a place, moves it by keyboard, and reads in two layers and dates what the map files have.
func checkThePin(t *testing.T, p *page, dir string) {
	line := func(n int) string {
		return p.evaluate(fmt.Sprintf(`document.getElementById("map-readout").children[%d].textContent`, n))
	}
	lon, lat, _ := p.pointAtCell()
	p.evaluate(`document.getElementById("map-canvas").focus(); ""`)
	p.do(chromedp.KeyEvent(kb.ArrowRight + kb.ArrowRight + kb.ArrowDown + "+"))
	for date, day := range []string{"1985-12", "1987-07"} {
		cell := cellInFile(t, dir, day, lon+0.5, lat-0.25)
		for layer, name := range []string{"estimate", "sd"} {
			p.choose("map-date", date)
			p.choose("map-layer", layer)
			var shown, estimate, low, high string
			text := strings.ReplaceAll(line(0)+" "+line(1), "−", "-")
			if _, err := fmt.Sscanf(text, "%s °C Estimate %s °C, 90%% range %s to %s °C", &shown, &estimate, &low, &high); err != nil {
				t.Fatalf("the readout is %q: %v", text, err)
			}
			for _, pair := range [][2]string{{name, shown}, {"estimate", estimate}, {"q0.05", low}, {"q0.95", high}} {
				_, decimals, _ := strings.Cut(pair[1], ".")
				got, err := strconv.ParseFloat(pair[1], 64)
				if want := cell[pair[0]].(float64); err != nil || math.Abs(got-want) > 0.52*math.Pow10(-len(decimals)) {
					t.Errorf("%s on %s reads %s, and the file has %v", pair[0], day, pair[1], want)
				}
			}
		}
	}
	p.choose("map-station", 1)
	if id := p.evaluate(`document.getElementById("map-station").selectedOptions[0].text`); !strings.HasPrefix(line(4), "Station "+id) {
		t.Errorf("choosing %s from the list gave %q", id, line(4))
	}
}

// cellInFile returns the properties of the cell that holds a place.
func cellInFile(t *testing.T, dir, date string, lon, lat float64) map[string]any {
	text, err := os.ReadFile(filepath.Join(dir, "maps", "cells.geojson"))
	must(t, err)
	var file struct {
		Features []struct {
			Properties map[string]any
			Geometry   struct{ Coordinates [][][2]float64 }
		}
	}
	must(t, json.Unmarshal(text, &file))
	for _, f := range file.Features {
		a, b := f.Geometry.Coordinates[0][0], f.Geometry.Coordinates[0][2]
		if f.Properties["date"] == date && (lon-a[0])*(lon-b[0]) < 0 && (lat-a[1])*(lat-b[1]) < 0 {
			return f.Properties
		}
	}
	t.Fatalf("no cell holds %v, %v on %s", lon, lat, date)
	return nil
}
