package browser

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// A page is the report in a browser, with all that it did and should not have.
type page struct {
	t *testing.T
	// do runs some actions, and evaluate a script that gives text.
	do       func(...chromedp.Action[chromedp.Void])
	evaluate func(script string) string

	mu     sync.Mutex
	faults []string
}

func openReport(t *testing.T, chromium, dir string) *page {
	tab, stop := Start(t.Context(), chromium)
	t.Cleanup(stop)
	p, address := &page{t: t}, Address(filepath.Join(dir, "report.html"))
	p.do = func(actions ...chromedp.Action[chromedp.Void]) { must(t, chromedp.Do(tab, actions...)) }
	p.evaluate = func(script string) string {
		text, err := chromedp.Run(tab, chromedp.Evaluate[string](script))
		must(t, err)
		return text
	}
	must(t, chromedp.Listen(tab, func(event any) {
		p.mu.Lock()
		defer p.mu.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if url := e.Request.URL; url != address && !strings.HasPrefix(url, "data:") {
				p.faults = append(p.faults, "a request for "+url)
			}
		case *runtime.EventExceptionThrown:
			p.faults = append(p.faults, fmt.Sprintf("an exception: %v", e.ExceptionDetails))
		case *runtime.EventConsoleAPICalled:
			p.faults = append(p.faults, fmt.Sprintf("console.%s", e.Type))
		case *log.EventEntryAdded: // also what the page's own policy blocked
			p.faults = append(p.faults, e.Entry.Text)
		}
	}))
	p.do(chromedp.EmulateViewport(1200, 900), chromedp.Navigate(address))
	return p
}

func (p *page) faultsSoFar() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.faults)
}

// numbers evaluates a script that gives a list of them.
func (p *page) numbers(script string) (list []float64) {
	must(p.t, json.Unmarshal([]byte(p.evaluate("JSON.stringify("+script+")")), &list))
	return list
}

// onPaper takes the style for print, in the 182 mm that A4 has within the page's margins.
func (p *page) onPaper() {
	p.do(chromedp.EmulateViewport(688, 1000), chromedp.Func(func(ctx context.Context, t *chromedp.Target) error {
		_, err := cdp.Call(ctx, t, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"})
		return err
	}))
}

func (p *page) choose(menu string, option int) {
	p.evaluate(fmt.Sprintf(`{const m = document.getElementById(%q); m.selectedIndex = %d; m.dispatchEvent(new Event("change")); ""}`, menu, option))
}

// pointAtCell moves the mouse to the middle of the map's third cell from the west in its second row, and returns the cell's place and the value shown.
func (p *page) pointAtCell() (lon, lat float64, shown string) {
	var x, y float64
	_, err := fmt.Sscan(p.evaluate(`{
		const image = document.querySelector("#map-canvas"), m = JSON.parse(document.getElementById("map-data").textContent);
		image.scrollIntoView({block: "center"});
		const box = image.getBoundingClientRect(), lon = m.box[0] + 2.5 / m.cols * m.box[2], lat = m.box[1] - 1.5 / m.rows * m.box[3];
		const [w, s, e, n] = m.view;
		[box.left + gutter.left + (lon - w) / (e - w) * (box.width - gutter.left), box.top + (n - lat) / (n - s) * (box.height - gutter.bottom), lon, lat].join(" ")}`), &x, &y, &lon, &lat)
	if err != nil {
		p.t.Fatal(err)
	}
	p.do(chromedp.MouseClickXY(x, y))
	return lon, lat, p.evaluate(`document.querySelector("#map-readout b").textContent`)
}
