"use strict";

addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((d) => { d.open = true; }));

(() => {
  const element = (name) => document.getElementById("map-" + name);
  if (!element("data")) return;
  const map = JSON.parse(element("data").textContent);
  const [west, north, width, height] = map.box;
  const [date, layer, view, legend, readout] = ["date", "layer", "view", "legend", "readout"].map(element);
  const pictures = [...view.querySelectorAll("image")];
  let frame, look, shares;

  const minus = (text) => text.replace(/-/g, "−");

  // Numbers get the digits that tell a hundredth of the legend's range.
  function write(value) {
    if (look.chance) return (100 * value).toFixed(value > 0 && value < 0.1 ? 1 : 0) + "%";
    const decimals = 2 - Math.floor(Math.log10(frame.high - frame.low));
    return minus(decimals > 8 ? value.toPrecision(3) : value.toFixed(Math.max(0, decimals)));
  }

  const valueAt = (share) => frame.low + share * (frame.high - frame.low);

  // Each cell's place between the frame's low and high, or NaN where it is masked.
  function decode(cells) {
    const bytes = atob(cells);
    return Float64Array.from({ length: bytes.length / 2 }, (_, i) => {
      const code = bytes.charCodeAt(2 * i) + 256 * bytes.charCodeAt(2 * i + 1);
      return code ? (code - 1) / 65534 : NaN;
    });
  }

  function paint() {
    const canvas = Object.assign(document.createElement("canvas"), { width: map.cols, height: map.rows });
    const pixels = new ImageData(map.cols, map.rows);
    const stops = look.stops.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
    shares.forEach((share, cell) => {
      if (Number.isNaN(share)) return;
      const x = share * (stops.length - 1), i = Math.min(Math.floor(x), stops.length - 2);
      pixels.data.set([...stops[i].map((c, k) => c + (x - i) * (stops[i + 1][k] - c)), 255], 4 * cell);
    });
    canvas.getContext("2d").putImageData(pixels, 0, 0);
    const address = canvas.toDataURL();
    pictures.forEach((picture) => picture.setAttribute("href", address));
  }

  function show() {
    look = map.layers[layer.selectedIndex];
    frame = map.frames[date.selectedIndex][layer.selectedIndex];
    shares = decode(frame.cells);
    paint();
    legend.querySelector("h4").textContent = look.legend;
    legend.querySelector(".scale div").style.background = `linear-gradient(to right,${look.stops})`;
    legend.querySelectorAll(".scale span").forEach((label, i) => { label.textContent = write(valueAt(i / 2)); });
    say("", "Point at the map for a value.", "");
  }

  function say(...lines) {
    lines.forEach((line, i) => { readout.children[i].textContent = line; });
  }

  function placeName(x, y) {
    if (map.planar) return minus(`x ${+x.toPrecision(6)}, y ${+y.toPrecision(6)}`);
    const lon = x - 360 * Math.round(x / 360);
    return `${Math.abs(y).toFixed(2)}°${y < 0 ? "S" : "N"}, ${Math.abs(lon).toFixed(2)}°${lon < 0 ? "W" : "E"}`;
  }

  function stationNear(x, y, box) {
    let nearest, reach = 9; // pixels
    for (const s of map.stations) {
      const distance = Math.hypot((s.x - x) / width * box.width, (s.y - y) / height * box.height);
      if (distance < reach) [nearest, reach] = [s, distance];
    }
    if (!nearest) return "";
    const reading = nearest.readings[date.selectedIndex];
    const said = reading === null ? "has no reading" : `read ${nearest.signs?.[date.selectedIndex] ?? ""}${minus(String(+reading.toPrecision(6)))} ${map.units}`;
    return `Station ${nearest.id}${nearest.held ? " (held out)" : ""} ${said}`;
  }

  function point(event) {
    const box = pictures.map((picture) => picture.getBoundingClientRect()).find((b) => b.width > 0);
    const across = (event.clientX - box.left) / box.width, down = (event.clientY - box.top) / box.height;
    const inside = across >= 0 && across < 1 && down >= 0 && down < 1;
    const share = inside ? shares[Math.floor(down * map.rows) * map.cols + Math.floor(across * map.cols)] : NaN;
    const x = west + across * width, y = north - down * height;
    const value = Number.isNaN(share) ? "Not mapped" : `${write(valueAt(share))} ${look.chance ? "" : map.units}`;
    say(value.trim(), placeName(x, y), stationNear(x, y, box));
  }

  date.addEventListener("change", show);
  layer.addEventListener("change", show);
  view.addEventListener("pointermove", point);
  view.addEventListener("pointerdown", point);
  show();
})();
