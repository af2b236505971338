// The menus, the pointer and the keyboard.
const stationMenu = element("station"), readout = element("readout"), mostZoom = 32;

function say(place = view.pin) {
  const lines = place ? describe(place) : ["", "Click or tap the map to pin a place, or use the arrow keys."];
  [...readout.children].forEach((line, i) => { line.textContent = lines[i] ?? ""; });
}

function show() {
  const legend = element("legend");
  legend.querySelector("h4").textContent = look().legend;
  legend.querySelector(".scale div").style.background = `linear-gradient(to right,${look().stops})`;
  legend.querySelectorAll(".scale span").forEach((label, i) => { label.textContent = write(layer.selectedIndex, i / 2); });
  paintCells();
  draw();
  say();
}

// The view never leaves the whole.
function lookAt({ x, y }, zoom = view.zoom) {
  view.zoom = clamp(zoom, 1, mostZoom);
  const slack = (1 - 1 / view.zoom) / 2;
  view.x = clamp(x, whole.x - slack * whole.width, whole.x + slack * whole.width);
  view.y = clamp(y, whole.y - slack * whole.height, whole.y + slack * whole.height);
  canvas.style.touchAction = view.zoom > 1 ? "none" : "";
  draw();
}

const zoomBy = (factor) => lookAt(view.pin ?? view, view.zoom * factor);

function pin(place) {
  view.pin = place;
  stationMenu.value = place?.station ? map.stations.indexOf(place.station) : "";
  const hidden = place && Math.max(Math.abs(place.x - view.x) / whole.width, Math.abs(place.y - view.y) / whole.height) > 0.5 / view.zoom;
  lookAt(hidden ? place : view);
  say();
}

function placeUnder(event) {
  const box = canvas.getBoundingClientRect(), x = event.clientX - box.left, y = event.clientY - box.top;
  let station, reach = event.pointerType === "touch" ? 12 : 7; // pixels
  for (const s of element("dots").checked ? map.stations : []) {
    const [sx, sy] = toPixel(s.x, s.y), distance = Math.hypot(sx - x, sy - y);
    if (distance < reach) [station, reach] = [s, distance];
  }
  return { ...toPlace(x, y), station };
}

function step(across, down) {
  const from = view.pin ?? view;
  const col = Math.floor((from.x - west) / width * map.cols) + across, row = Math.floor((north - from.y) / height * map.rows) + down;
  pin(centreOf(clamp(col, 0, map.cols - 1), clamp(row, 0, map.rows - 1)));
}

let drag;
canvas.addEventListener("pointerdown", (event) => { drag = { event, x: view.x, y: view.y, moved: false }; });
canvas.addEventListener("pointermove", (event) => {
  if (!drag || !event.buttons) return view.pin || say(placeUnder(event));
  const across = event.clientX - drag.event.clientX, down = event.clientY - drag.event.clientY;
  drag.moved ||= Math.hypot(across, down) > 5;
  if (drag.moved) lookAt({ x: drag.x - across / perX(), y: drag.y + down / perY() });
});
canvas.addEventListener("pointerup", (event) => {
  if (drag && !drag.moved) pin(placeUnder(event));
  drag = null;
});
canvas.addEventListener("pointerleave", () => { drag = null; say(); });
canvas.addEventListener("dblclick", () => zoomBy(2));
canvas.addEventListener("keydown", (event) => {
  const n = event.shiftKey ? 10 : 1;
  const action = {
    ArrowLeft: () => step(-n, 0), ArrowRight: () => step(n, 0), ArrowUp: () => step(0, -n), ArrowDown: () => step(0, n),
    "+": () => zoomBy(2), "=": () => zoomBy(2), "-": () => zoomBy(0.5), Escape: () => pin(null),
  }[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
});

map.stations.map((s, j) => new Option(stationName(s), j)).sort((a, b) => a.text.localeCompare(b.text)).forEach((option) => stationMenu.add(option));
stationMenu.addEventListener("change", () => {
  const station = map.stations[stationMenu.value];
  pin(station && { x: station.x, y: station.y, station });
});
element("in").addEventListener("click", () => zoomBy(2));
element("out").addEventListener("click", () => zoomBy(0.5));
element("reset").addEventListener("click", () => { pin(null); lookAt(whole, 1); });
["date", "layer", "dots", "hatch"].forEach((name) => element(name)?.addEventListener("change", show));
addEventListener("resize", () => { resize(); draw(); });
canvas.hidden = false;
resize();
show();
