// The map's data, and the words for them.
const element = (name) => document.getElementById("map-" + name);
const map = JSON.parse(element("data").textContent);
const [west, north, width, height] = map.box;
const [date, layer] = ["date", "layer"].map(element);
const look = () => map.layers[layer.selectedIndex];
const frameOf = (k = layer.selectedIndex) => map.frames[date.selectedIndex][k];
const minus = (text) => text.replace(/-/g, "−");
const clamp = (v, low, high) => Math.max(low, Math.min(high, v));
const flags = atob(map.extrapolates ?? "");
const extrapolates = (cell) => flags.charCodeAt(cell >> 3) >> (cell & 7) & 1;

// A cell's place between the frame's low (0) and high (1), or NaN where it is masked.
function shareAt(frame, cell) {
  const bytes = frame.bytes ??= atob(frame.cells);
  const code = bytes.charCodeAt(2 * cell) + 256 * bytes.charCodeAt(2 * cell + 1);
  return code ? Math.sinh(frame.first + (code - 1) / 65534 * (frame.last - frame.first)) : NaN;
}

// The cell that holds a place, or -1.
function cellAt({ x, y }) {
  const col = Math.floor((x - west) / width * map.cols), row = Math.floor((north - y) / height * map.rows);
  return col >= 0 && col < map.cols && row >= 0 && row < map.rows ? row * map.cols + col : -1;
}

const centreOf = (col, row) => ({ x: west + (col + 0.5) / map.cols * width, y: north - (row + 0.5) / map.rows * height });

// Numbers get the digits that tell a hundredth of the layer's range.
function write(k, share) {
  const { low, high } = frameOf(k), value = low + share * (high - low);
  if (map.layers[k].chance) return (100 * value).toFixed(value > 0 && value < 0.1 ? 1 : 0) + "%";
  const decimals = 2 - Math.floor(Math.log10(high - low));
  return minus(decimals > 8 ? String(+value.toPrecision(3)) : value.toFixed(Math.max(0, decimals)).replace(/^-(?=[0.]+$)/, ""));
}

function placeName({ x, y }) {
  if (map.planar) return minus(`x ${+x.toPrecision(6)}, y ${+y.toPrecision(6)}`);
  const lon = x - 360 * Math.round(x / 360);
  return `${Math.abs(y).toFixed(2)}°${y < 0 ? "S" : "N"}, ${Math.abs(lon).toFixed(2)}°${lon < 0 ? "W" : "E"}`;
}

const stationName = (s) => s.name ? `${s.name} (${s.id})` : s.id;

function stationWords(s) {
  const reading = s.readings[date.selectedIndex];
  const said = reading === null ? "has no reading" : `read ${s.signs?.[date.selectedIndex] ?? ""}${minus(String(+reading.toPrecision(6)))} ${map.units}`.trim();
  return `${map.noun} ${stationName(s)}${s.held ? ", held out," : ""} ${said}${s.suspect ? "; some of its data look wrong" : ""}`;
}

// The readout's lines: the layer's value, the estimate with its range, the place, cautions, and the station.
function describe(place) {
  const cell = cellAt(place), k = layer.selectedIndex, station = place.station ? stationWords(place.station) : "";
  const text = (k) => write(k, shareAt(frameOf(k), cell)), units = map.units && " " + map.units;
  if (Number.isNaN(shareAt(frameOf(), cell))) return ["Not mapped", "", placeName(place), "", station];
  const range = map.range ? `, ${map.range.label} ${text(map.range.low)} to ${text(map.range.high)}${units}` : "";
  const cautions = [map.averaged && `The average of about ${map.averaged} cells of the map files.`, extrapolates(cell) && "The model extrapolates here."];
  return [text(k) + (look().chance ? "" : units), `Estimate ${text(0)}${units}${range}`, placeName(place), cautions.filter(Boolean).join(" "), station];
}
