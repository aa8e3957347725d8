// Any figure as an SVG or a PNG file for a slide or a paper: dark on white and of one size, whatever the screen.
// Its caption and its file name say which sample or settings it shows.

import { make } from "./drawing.js";

export const PRINT_WIDTH = 700;
const INK = "#1d2430";
const FONT = "Helvetica, Arial, sans-serif";
const PIXELS_A_POINT = 3;
const MARGIN = 14;
const CAPTION_SIZE = 12;
const GREEK = { ε: "epsilon", α: "alpha", θ: "theta", σ: "sigma", γ: "gamma" };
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

const wordsOf = (text) => text.toLowerCase().replaceAll(/[εαθσγ]/g, (letter) => GREEK[letter]).normalize("NFKC").match(/[\p{L}\p{N}]+(\.\d+)*/gu) ?? [];

// The sample or the settings behind a figure. The page says them in elements of the class "about". Where there are
// several, a figure takes the one in the smallest part of the page that holds both.
function aboutOf(figure) {
  let part = figure;
  while (part && !part.querySelector?.(".about")) part = part.parentNode ?? part.host;
  const said = [...(part?.querySelectorAll(".about") ?? [])].map((each) => each.textContent.trim());
  return [...new Set([...said, figure.dataset.about])].filter(Boolean).join("; ");
}

function lines(text, width) {
  const pen = make("canvas").getContext("2d");
  pen.font = `${CAPTION_SIZE}px ${FONT}`;
  const found = [];
  for (const word of text.split(" ").filter(Boolean)) {
    if (found.length && pen.measureText(`${found.at(-1)} ${word}`).width <= width) found.push(`${found.pop()} ${word}`);
    else found.push(word);
  }
  return found;
}

function captioned(picture, about) {
  const [width, top] = ["width", "height"].map((name) => parseFloat(picture.getAttribute(name)));
  const caption = lines(about, width - 2 * MARGIN).map((line, i) => make("text", { x: MARGIN, y: top + (1 + 1.4 * i) * CAPTION_SIZE }, line));
  const height = Math.ceil(top + 1.4 * CAPTION_SIZE * caption.length + MARGIN / 2);
  const words = make("g", { fill: INK, "font-family": FONT, "font-size": CAPTION_SIZE }, caption);
  return make("svg", { width, height, viewBox: `0 0 ${width} ${height}` }, make("rect", { width, height, fill: "white" }), picture, words);
}

function offer(name, blob) {
  const href = URL.createObjectURL(blob);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function saveSvg(picture, title, about, format) {
  const parts = [wordsOf(title).join("-").slice(0, 60), wordsOf(about.replaceAll(/(?<=\d),(?=\d{3})/g, "")).join("-").slice(0, 100)];
  const name = `${parts.filter(Boolean).join("_") || "figure"}.${format}`;
  const text = new XMLSerializer().serializeToString(captioned(picture, about));
  if (format === "svg") return offer(name, new Blob([text], { type: "image/svg+xml" }));
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  await image.decode();
  const canvas = make("canvas", { width: PIXELS_A_POINT * image.width, height: PIXELS_A_POINT * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => offer(name, blob));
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
export function saveDrawn(parent, shown, format, draw) {
  const colours = `--st-text-color: ${INK}; --st-background-color: white; color: ${INK}`;
  const style = `position: fixed; left: 0; top: 0; visibility: hidden; width: ${PRINT_WIDTH}px; font: 15px/1.5 ${FONT}; ${colours}`;
  const sheet = parent.appendChild(make("div", { class: "live", style }));
  const figure = draw(sheet);
  const box = figure.getBoundingClientRect();
  const [x, y, width, height] = [box.x - MARGIN, box.y - MARGIN, box.width + 2 * MARGIN, box.height + 2 * MARGIN].map(Math.round);
  const paper = make("rect", { x, y, width, height, fill: "white" });
  const svg = make("svg", { width, height, viewBox: `${x} ${y} ${width} ${height}`, "font-family": FONT }, paper, shapesOf(figure));
  sheet.remove();
  saveSvg(svg, shown.dataset.title, aboutOf(shown), format);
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
  const picture = new DOMParser().parseFromString(decodeURIComponent(address.slice(address.indexOf(",") + 1)), "image/svg+xml").documentElement;
  saveSvg(picture, across && up ? `${up} against ${across}` : (across ?? ""), aboutOf(plot), format);
}

// Gives the buttons to every Plotly figure of the document, now and later, and to HTML of the class "figure".
export function offerEveryFigure() {
  const equip = () => {
    for (const each of document.querySelectorAll(":is(.js-plotly-plot, .figure[data-title]):not(:has(> .save))")) {
      const copy = (sheet) => sheet.appendChild(each.cloneNode(true));
      each.style.position = "relative";
      each.append(saveButtons((format) => (each.layout ? savePlot(each, format) : saveDrawn(document.body, each, format, copy))));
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
