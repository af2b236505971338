// Command pictures takes the manual's two pictures of a report: its first screen, and its map.
//
//	go run -C internal/testkit/browser ./pictures "$PWD/results/report.html" "$PWD/docs/images"
package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/chromedp/chromedp"

	"github.com/tailfield/tailfield/internal/testkit/browser"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: pictures REPORT.html FOLDER")
		os.Exit(2)
	}
	if err := takePictures(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, "pictures:", err)
		os.Exit(1)
	}
}

// Each script leaves on the page only what its picture shows.
var pictures = []struct{ file, script string }{
	{"report.png", `document.querySelectorAll(".top, section:not(#comparison), #comparison figure ~ figure ~ figure").forEach((e) => e.remove())`},
	{"map.png", `
		document.querySelectorAll(".top, .warnings, nav, header, section:not(#map), h2, figcaption").forEach((e) => e.remove());
		const date = document.getElementById("map-date"), view = document.getElementById("map-canvas");
		date.selectedIndex = date.length >> 1;
		date.dispatchEvent(new Event("change"));
		const box = view.getBoundingClientRect();
		for (const type of ["pointerdown", "pointerup"]) {
			view.dispatchEvent(new PointerEvent(type, {clientX: box.x + 0.65 * box.width, clientY: box.y + 0.42 * box.height}));
		}`},
}

func takePictures(report, dir string) error {
	const width = 1088
	tab, stop := browser.Start(context.Background(), "chromium")
	defer stop()
	for _, p := range pictures {
		if err := chromedp.Do(tab, chromedp.EmulateViewport(width, 300), chromedp.Navigate(browser.Address(report))); err != nil {
			return err
		}
		height, err := chromedp.Run(tab, chromedp.Evaluate[int64](`{`+p.script+`}; document.body.style.paddingBottom = "16px"; document.documentElement.offsetHeight`))
		if err != nil {
			return err
		}
		if err := chromedp.Do(tab, chromedp.EmulateViewport(width, height)); err != nil {
			return err
		}
		png, err := chromedp.Run(tab, chromedp.CaptureScreenshot())
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, p.file), png, 0o644); err != nil {
			return err
		}
	}
	return nil
}
