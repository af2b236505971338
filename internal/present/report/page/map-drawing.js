// The view, and what is drawn in it.
const canvas = element("canvas"), pen = canvas.getContext("2d");
const whole = { x: (map.view[0] + map.view[2]) / 2, y: (map.view[1] + map.view[3]) / 2, width: map.view[2] - map.view[0], height: map.view[3] - map.view[1] };
const view = { x: whole.x, y: whole.y, zoom: 1, pin: null };
const ink = "#1d2530", gutter = { left: map.planar ? 30 + 6.2 * String(Math.round(Math.max(...map.view.map(Math.abs)))).length : 60, bottom: 38 };
const size = { width: 0, height: 0, scale: 1 }; // the scale is in pixels per unit of y, before any zoom
const raster = Object.assign(document.createElement("canvas"), { width: map.cols, height: map.rows });

const perY = () => size.scale * view.zoom, perX = () => perY() * map.aspect;
const toPixel = (x, y) => [gutter.left + size.width / 2 + (x - view.x) * perX(), size.height / 2 - (y - view.y) * perY()];
const toPlace = (x, y) => ({ x: view.x + (x - gutter.left - size.width / 2) / perX(), y: view.y - (y - size.height / 2) / perY() });

function colourAt(share) {
  const stops = look().rgb ??= look().stops.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  const x = clamp(share, 0, 1) * (stops.length - 1), i = Math.min(Math.floor(x), stops.length - 2);
  return stops[i].map((c, k) => Math.round(c + (x - i) * (stops[i + 1][k] - c)));
}

function paintCells() {
  const pixels = new ImageData(map.cols, map.rows), frame = frameOf();
  for (let cell = 0; cell < map.cols * map.rows; cell++) {
    const share = shareAt(frame, cell);
    if (!Number.isNaN(share)) pixels.data.set([...colourAt(share), 255], 4 * cell);
  }
  raster.getContext("2d").putImageData(pixels, 0, 0);
}

function resize() {
  const room = element("view").clientWidth - gutter.left, ratio = Math.max(2, devicePixelRatio);
  size.scale = Math.min(room / (whole.width * map.aspect), 600 / whole.height);
  [size.width, size.height] = [whole.width * map.aspect * size.scale, whole.height * size.scale];
  [canvas.width, canvas.height] = [ratio * (size.width + gutter.left), ratio * (size.height + gutter.bottom)];
  canvas.style.width = size.width + gutter.left + "px";
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
}

// A pale edge lets a line show on any colour.
function stroke(colour, thickness, dashes = []) {
  Object.assign(pen, { strokeStyle: "#ffffff80", lineWidth: thickness + 1.4, lineJoin: "round" }).stroke();
  pen.setLineDash(dashes);
  Object.assign(pen, { strokeStyle: colour, lineWidth: thickness }).stroke();
  pen.setLineDash([]);
}

function drawAtlasLines(kind, ...style) {
  pen.beginPath();
  for (const steps of map.atlas?.lines[kind] ?? []) {
    for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) pen[i ? "lineTo" : "moveTo"](...toPixel((x += steps[i]) / 100, (y += steps[i + 1]) / 100));
  }
  stroke(...style);
}

function drawOutline(outline) {
  pen.beginPath();
  for (const ring of outline.rings ?? []) ring.forEach((p, i) => pen[i ? "lineTo" : "moveTo"](...toPixel(...p)));
  stroke(outline.name ? "#d5006d" : ink, outline.name ? 2 : 1);
}

function hatchExtrapolation() {
  const across = width / map.cols * perX(), down = height / map.rows * perY();
  const cells = new Path2D(), [left, top] = toPixel(west, north);
  for (let cell = 0; cell < 8 * flags.length; cell++) {
    if (extrapolates(cell)) cells.rect(left + cell % map.cols * across, top + Math.floor(cell / map.cols) * down, across, down);
  }
  pen.save();
  pen.clip(cells);
  pen.beginPath();
  for (let x = 0; x < gutter.left + size.width + size.height; x += 6) { pen.moveTo(x, 0); pen.lineTo(x - size.height, size.height); }
  stroke("#1d2530a0", 0.6);
  pen.restore();
}

function drawStations() {
  const radius = clamp(52 * Math.sqrt(view.zoom * size.width / 750 / map.stations.length), 1.6, 5.5), { low, high } = frameOf();
  for (const s of map.stations) {
    const [x, y] = toPixel(s.x, s.y), reading = s.readings[date.selectedIndex];
    pen.beginPath();
    if (s.held) [[0, -1.5], [1.3, 0.9], [-1.3, 0.9]].forEach(([dx, dy]) => pen.lineTo(x + dx * radius, y + dy * radius));
    else pen.arc(x, y, radius, 0, 7);
    pen.closePath();
    pen.fillStyle = reading === null || !look().readings ? "#fff" : `rgb(${colourAt((reading - low) / (high - low))})`;
    pen.fill();
    if (radius > 2.5) Object.assign(pen, { strokeStyle: "#fff", lineWidth: radius / 2.2 }).stroke();
    Object.assign(pen, { strokeStyle: ink, lineWidth: radius / 5 }).stroke();
    if (!s.suspect) continue;
    pen.beginPath();
    pen.rect(x - radius - 3, y - radius - 3, 2 * radius + 6, 2 * radius + 6);
    stroke("#c40000", 1.4);
  }
}

// Labels are tried in order, and one that would crowd another is left out.
function drawLabels() {
  const taken = [], most = clamp(size.width * size.height / 20000, 6, 22);
  const regions = (map.outlines ?? []).filter((o) => o.name).map((o) => ({ ...o, region: true }));
  const stations = view.zoom < 4 ? [] : map.stations.filter((s) => s.name);
  for (const label of [...regions, ...map.atlas?.labels ?? [], ...stations]) {
    const [x, y] = toPixel(label.x, label.y), centred = label.lake || label.region;
    pen.font = `${label.lake ? "italic " : label.id ? "" : "600 "}12px Arial, sans-serif`;
    const length = pen.measureText(label.name).width, left = centred ? x - length / 2 : x + 7;
    if (Math.min(x, left) < gutter.left || left + length > gutter.left + size.width || y < 12 || y > size.height - 12) continue;
    if (taken.some((t) => Math.abs(t.y - y) < 24 && left < t.right + 20 && left + length > t.left - 20)) continue;
    Object.assign(pen, { strokeStyle: "#ffffffe0", lineWidth: 3, textAlign: "left", textBaseline: "middle" }).strokeText(label.name, left, y);
    Object.assign(pen, { fillStyle: label.region ? "#a30053" : label.lake ? "#0b4a7a" : ink }).fillText(label.name, left, y);
    if (!centred && !label.id) { pen.strokeRect(x - 2, y - 2, 4, 4); pen.fillRect(x - 2, y - 2, 4, 4); }
    if (taken.push({ left, right: left + length, y }) >= most) break;
  }
}

function drawPin() {
  const [x, y] = toPixel(view.pin.x, view.pin.y);
  pen.beginPath();
  pen.arc(x, y, 9, 0, 7);
  for (const [dx, dy] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) { pen.moveTo(x + 5 * dx, y + 5 * dy); pen.lineTo(x + 15 * dx, y + 15 * dy); }
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 5 }).stroke();
  stroke("#000", 2);
}

function ticks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most)), step = power * [1, 2, 5, 10].find((n) => n * power * most >= high - low), all = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) all.push(+(n * step).toPrecision(10));
  return all;
}

function drawAxes() {
  const from = toPlace(gutter.left, size.height), to = toPlace(gutter.left + size.width, 0);
  const name = (v, sides) => map.planar ? minus(String(v)) : `${+Math.abs(v).toFixed(4)}°${v ? sides[+(v > 0)] : ""}`;
  Object.assign(pen, { font: "11px Arial, sans-serif", fillStyle: "#515b68", textAlign: "center", textBaseline: "middle" });
  for (const x of ticks(from.x, to.x, Math.max(4.5, size.width / 75))) {
    const at = toPixel(x, 0)[0];
    if (at < gutter.left + size.width - 20) pen.fillText(name(map.planar ? x : x - 360 * Math.round(x / 360), "WE"), at, size.height + 12);
  }
  pen.textAlign = "right";
  for (const y of ticks(from.y, to.y, Math.max(5, size.height / 60))) pen.fillText(name(y, "SN"), gutter.left - 4, Math.max(6, toPixel(0, y)[1]));
  Object.assign(pen, { font: "12px Arial, sans-serif", textAlign: "center" }).fillText(map.axes[0], gutter.left + size.width / 2, size.height + 30);
  pen.rotate(-Math.PI / 2);
  pen.fillText(map.axes[1], -size.height / 2, 7);
  pen.rotate(Math.PI / 2);
}

function draw() {
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.save();
  pen.beginPath();
  pen.rect(gutter.left, 0, size.width, size.height);
  pen.clip();
  Object.assign(pen, { fillStyle: "#f3f6f9", imageSmoothingEnabled: false }).fill();
  pen.drawImage(raster, ...toPixel(west, north), width * perX(), height * perY());
  if (element("hatch")?.checked) hatchExtrapolation();
  drawAtlasLines("state", ink, 1, [5, 2]);
  drawAtlasLines("country", ink, view.zoom * 90 < whole.width ? 0.5 : 1.2);
  drawAtlasLines("shore", "#0b4a7a", 0.9);
  map.outlines?.forEach(drawOutline);
  if (element("dots").checked) drawStations();
  drawLabels();
  if (view.pin) drawPin();
  pen.restore();
  drawAxes();
}
