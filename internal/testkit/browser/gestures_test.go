package browser

import (
	"fmt"
	"math"
	"testing"
)

// finger sends a touch at a pixel of the map.
func (p *page) finger(event string, id int, x, y float64) {
	p.evaluate(fmt.Sprintf(`{const box = canvas.getBoundingClientRect();
		canvas.dispatchEvent(new PointerEvent(%q, {pointerId: %d, pointerType: "touch", clientX: box.left + %v, clientY: box.top + %v})); ""}`, event, id, x, y))
}

// checkGestures pinches, drags and taps. The ground stays under the fingers, and only the tap pins it.
func checkGestures(t *testing.T, p *page) {
	p.evaluate(`document.getElementById("map-reset").click(); ""`)
	ground := p.numbers(`Object.values(toPlace(300, 200))`)
	expect := func(after string, x, y, zoom float64, pinned string) {
		t.Helper()
		got := p.numbers(fmt.Sprintf(`[...toPixel(%v, %v), view.zoom]`, ground[0], ground[1]))
		if pin := p.evaluate(`String(view.pin !== null)`); math.Hypot(got[0]-x, got[1]-y) > 0.1 || math.Abs(got[2]-zoom) > 1e-3 || pin != pinned {
			t.Errorf("after a %s the pixel and the zoom are %v and pinned is %s, want %v and %s", after, got, pin, []float64{x, y, zoom}, pinned)
		}
	}
	p.finger("pointerdown", 1, 280, 200)
	p.finger("pointerdown", 2, 320, 200)
	p.finger("pointermove", 1, 240, 200)
	p.finger("pointermove", 2, 360, 200)
	p.finger("pointerup", 1, 240, 200)
	p.finger("pointerup", 2, 360, 200)
	expect("pinch", 300, 200, 3, "false")
	p.finger("pointerdown", 1, 300, 200)
	p.finger("pointermove", 1, 340, 170)
	p.finger("pointerup", 1, 340, 170)
	expect("drag", 340, 170, 3, "false")
	p.finger("pointerdown", 1, 340, 170)
	p.finger("pointerup", 1, 340, 170)
	expect("tap", 340, 170, 3, "true")
}
