// Paper shows what is folded, and shrinks a table that is wider than it.
const paperWidth = 990; // of A4 within its margins, in the pixels of the style for print
addEventListener("beforeprint", () => {
  document.querySelectorAll("details").forEach((details) => { details.open = true; });
  for (const table of document.querySelectorAll("table:not(.words)")) {
    table.style.cssText = "width: max-content; min-width: 0";
    table.style.cssText = `--fit: ${Math.min(1, paperWidth / table.offsetWidth)}`;
  }
});

const backToTop = document.querySelector(".top");
const offerTheTop = () => { backToTop.hidden = scrollY < innerHeight; };
addEventListener("scroll", offerTheTop);
offerTheTop();

// Pointing at a model's key, or giving it the focus, fades the other models' lines.
const lookOf = (path) => ["stroke", "stroke-width", "stroke-dasharray"].map((name) => path.getAttribute(name)).join();
for (const key of document.querySelectorAll(".follows")) {
  const figure = key.closest("figure"), own = key.querySelector("path");
  const others = [...figure.querySelectorAll(".follows path")].filter((path) => path !== own).map(lookOf);
  const fade = (faded) => () => figure.querySelectorAll("path").forEach((path) => path.classList.toggle("faded", faded && others.includes(lookOf(path))));
  for (const [event, faded] of Object.entries({ mouseenter: true, focus: true, mouseleave: false, blur: false })) key.addEventListener(event, fade(faded));
}
