// Any figure as an SVG or a PNG file for a slide or a paper: dark on white and of one size, whatever the screen.

import { make } from "./drawing.js";

export const PRINT_WIDTH = 700;
const INK = "#1d2430";
const FONT = "Helvetica, Arial, sans-serif";
const PIXELS_A_POINT = 3;
const MARGIN = 14;
const PAINT = ["fill", "fill-opacity", "stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin", "opacity"];
const BUTTON = "min-width: 0; padding: 5px 4px; border: 0; background: none; color: inherit; font: inherit; cursor: pointer";

// `save` is called with "svg" or "png". The buttons sit in the corner of their parent.
export function saveButtons(save) {
  const button = (format) => {
    const label = `Download this figure as ${format.toUpperCase()}`;
    return make("button", { type: "button", style: BUTTON, title: label, "aria-label": label, onclick: () => save(format) }, format.toUpperCase());
  };
  const style = "position: absolute; right: 0; bottom: -4px; z-index: 1; font-size: 11px; line-height: 1; opacity: 0.7";
  return make("span", { class: "save", style }, "↓", button("svg"), button("png"));
}

function offer(title, format, blob) {
  const name = title.toLowerCase().replaceAll(/[^\p{L}\p{N}]+/gu, "-").replaceAll(/^-|-$/g, "").slice(0, 80) || "figure";
  const href = URL.createObjectURL(blob);
  make("a", { href, download: `${name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function saveSvg(title, format, text) {
  if (format === "svg") return offer(title, format, new Blob([text], { type: "image/svg+xml" }));
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  await image.decode();
  const canvas = make("canvas", { width: PIXELS_A_POINT * image.width, height: PIXELS_A_POINT * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => offer(title, format, blob));
}

// A drawing with its style written on each element, as editors that read no style sheet need it.
function painted(element) {
  const [copy, style] = [element.cloneNode(false), getComputedStyle(element)];
  for (const name of PAINT) copy.setAttribute(name, style.getPropertyValue(name).replaceAll("px", ""));
  if (element.tagName === "text") copy.setAttribute("font-size", style.fontSize);
  if (element.tagName === "svg") copy.setAttribute("overflow", style.overflow);
  copy.removeAttribute("class");
  copy.append(...[...element.childNodes].map((child) => (child instanceof Element ? painted(child) : child.cloneNode())));
  return copy;
}

// Laid-out HTML as SVG shapes: its drawings, its words and its coloured boxes.
function shapesOf(node) {
  if (node instanceof Text) {
    const words = document.createRange();
    words.selectNode(node);
    const [{ x, y, height }, { color, fontSize, fontWeight }] = [words.getBoundingClientRect(), getComputedStyle(node.parentElement)];
    return height ? [make("text", { x, y: y + 0.8 * height, fill: color, "font-size": fontSize, "font-weight": fontWeight }, node.data)] : [];
  }
  if (!(node instanceof Element) || node.matches(".save")) return [];
  const { x, y, width, height } = node.getBoundingClientRect();
  if (node instanceof SVGElement) return [make("g", { transform: `translate(${x} ${y})` }, painted(node))];
  const { backgroundColor, borderRadius } = getComputedStyle(node);
  const box = backgroundColor !== "rgba(0, 0, 0, 0)" && make("rect", { x, y, width, height, rx: borderRadius.endsWith("%") ? width / 2 : parseFloat(borderRadius), fill: backgroundColor });
  return [box, ...[...node.childNodes].flatMap(shapesOf)];
}

// `draw` fills a hidden sheet, which has the style of `parent`'s children, and returns the part of it to save.
export function saveDrawn(parent, title, format, draw) {
  const colours = `--st-text-color: ${INK}; --st-background-color: white; color: ${INK}`;
  const style = `position: fixed; left: 0; top: 0; visibility: hidden; width: ${PRINT_WIDTH}px; font: 15px/1.5 ${FONT}; ${colours}`;
  const sheet = parent.appendChild(make("div", { class: "live", style }));
  const figure = draw(sheet);
  const box = figure.getBoundingClientRect();
  const [x, y, width, height] = [box.x - MARGIN, box.y - MARGIN, box.width + 2 * MARGIN, box.height + 2 * MARGIN].map(Math.round);
  const paper = make("rect", { x, y, width, height, fill: "white" });
  const svg = make("svg", { width, height, viewBox: `${x} ${y} ${width} ${height}`, "font-family": FONT }, paper, shapesOf(figure));
  sheet.remove();
  saveSvg(title, format, new XMLSerializer().serializeToString(svg));
}

async function savePlot(plot, format) {
  const axis = { gridcolor: "#e3e6ea", linecolor: "#858b94", showline: true };
  const look = { font: { family: FONT, color: INK }, paper_bgcolor: "white", plot_bgcolor: "white" };
  const template = { layout: { xaxis: { ...axis, showgrid: false }, yaxis: axis, colorway: plot.layout.template?.layout?.colorway } };
  const layout = { ...plot.layout, ...look, template, font: { ...plot.layout.font, ...look.font } };
  layout.margin = { ...layout.margin, r: 2 * MARGIN, pad: 4 };
  const size = { width: PRINT_WIDTH, height: Math.max(plot.layout.height ?? 0, 420) };
  const address = await window.Plotly.toImage({ data: plot.data, layout }, { format: "svg", ...size });
  const [across, up] = [layout.xaxis, layout.yaxis].map((each) => each?.title?.text?.replaceAll(/<[^>]*>/g, ""));
  saveSvg(across && up ? `${up} against ${across}` : "", format, decodeURIComponent(address.slice(address.indexOf(",") + 1)));
}

// Gives the buttons to every Plotly figure of the document, now and later, and to HTML of the class "figure".
export function offerEveryFigure() {
  const equip = () => {
    for (const each of document.querySelectorAll(":is(.js-plotly-plot, .figure[data-title]):not(:has(> .save))")) {
      const copy = (sheet) => sheet.appendChild(each.cloneNode(true));
      each.style.position = "relative";
      each.append(saveButtons((format) => (each.layout ? savePlot(each, format) : saveDrawn(document.body, each.dataset.title, format, copy))));
    }
  };
  let frame = null;
  const soon = () => {
    frame ??= requestAnimationFrame(() => {
      frame = null;
      equip();
    });
  };
  new MutationObserver(soon).observe(document.body, { childList: true, subtree: true });
  equip();
}
