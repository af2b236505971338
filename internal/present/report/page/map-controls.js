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
  const beyond = [frameOf().first < 0 ? "≤ " : "", "", Math.sinh(frameOf().last) > 1.000001 ? "≥ " : ""];
  legend.querySelectorAll(".scale span").forEach((label, i) => { label.textContent = beyond[i] + write(layer.selectedIndex, i / 2); });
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
  canvas.style.touchAction = view.zoom > 1 ? "none" : "pan-y";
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

// One pointer drags and two pinch: the place that was between them stays between them.
const pointers = new Map();
let grip = null, moved = false;

function span() {
  const box = canvas.getBoundingClientRect(), [a, b = a] = pointers.values();
  return { x: (a.clientX + b.clientX) / 2 - box.left, y: (a.clientY + b.clientY) / 2 - box.top, apart: Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) };
}

function takeGrip() {
  grip = pointers.size ? span() : null;
  if (grip) Object.assign(grip, { place: toPlace(grip.x, grip.y), zoom: view.zoom });
}

function hold(place, { x, y }, zoom) {
  view.zoom = clamp(zoom, 1, mostZoom);
  const now = toPlace(x, y);
  lookAt({ x: view.x + place.x - now.x, y: view.y + place.y - now.y });
}

function letGo(event) {
  pointers.delete(event.pointerId);
  takeGrip();
}

canvas.addEventListener("pointerdown", (event) => {
  moved = pointers.set(event.pointerId, event).size > 1;
  takeGrip();
});
canvas.addEventListener("pointermove", (event) => {
  if (!pointers.has(event.pointerId)) return view.pin || say(placeUnder(event));
  pointers.set(event.pointerId, event);
  const now = span();
  moved ||= Math.hypot(now.x - grip.x, now.y - grip.y) > 5;
  if (moved) hold(grip.place, now, grip.apart ? grip.zoom * now.apart / grip.apart : grip.zoom);
});
canvas.addEventListener("pointerup", (event) => {
  if (pointers.has(event.pointerId) && !moved) pin(placeUnder(event));
  letGo(event);
});
canvas.addEventListener("pointercancel", letGo);
canvas.addEventListener("pointerleave", (event) => { letGo(event); say(); });
// A touchpad's pinch arrives as the wheel with Ctrl. The plain wheel scrolls the page.
canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  const at = { x: event.offsetX, y: event.offsetY };
  hold(toPlace(at.x, at.y), at, view.zoom * 2 ** clamp(-event.deltaY / 60, -0.5, 0.5));
}, { passive: false });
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
lookAt(whole, 1);
