// Elements, scales and axes: what every picture is drawn with.

const SVG_TAGS = new Set(["svg", "g", "path", "line", "rect", "text", "title", "circle", "image"]);
const DASHES = { solid: "none", dash: "9 6", dot: "2.5 4", dashdot: "9 4 2.5 4", longdash: "15 6" };
const MARKERS = {
  circle: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  square: "M-3.6-3.6h7.2v7.2h-7.2z",
  diamond: "M0-5 5 0 0 5-5 0z",
  "triangle-up": "M0-5 4.8 3.6h-9.6z",
  "triangle-down": "M0 5 4.8-3.6h-9.6z",
  x: "M0-2l3-3 2 2-3 3 3 3-2 2-3-3-3 3-2-2 3-3-3-3 2-2z",
  cross: "M-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z",
  star: "M0-6 1.6-2 5.7-1.9 2.5.8 3.5 4.9 0 2.6-3.5 4.9-2.5.8-5.7-1.9-1.6-2z",
};

export const percent = (share) => `${Math.round(100 * share)}%`;
const formats = {}; // Making one takes far longer than using it.
export const number = (value, digits = 6) => (formats[digits] ??= new Intl.NumberFormat("en-US", { maximumSignificantDigits: digits })).format(value);
export const fixed = (statistic) => (Math.abs(statistic) < 0.005 ? 0 : statistic).toFixed(2).replace("-", "−");
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const range = (count) => Array.from({ length: count }, (_, i) => i);

// Children that are strings become text, never markup.
export function make(tag, attributes = {}, ...children) {
  const namespace = SVG_TAGS.has(tag) ? "http://www.w3.org/2000/svg" : "http://www.w3.org/1999/xhtml";
  const element = document.createElementNS(namespace, tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  if (children.length) element.append(...children.flat(2).filter(Boolean));
  return element;
}

// What can be saved as one file. `mount.js` adds the buttons. `about` names the settings that only the browser knows.
export const figure = (title, about, ...parts) => make("div", { class: "figure", "data-title": title, "data-about": about }, ...parts);

export function stroke(points, look, attributes = {}) {
  const d = `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
  return make("path", { d, class: "curve", stroke: look.colour, "stroke-dasharray": DASHES[look.dash], ...attributes });
}

export function marker([x, y], look, size = 1, attributes = {}) {
  const transform = `translate(${x.toFixed(1)} ${y.toFixed(1)}) scale(${size})`;
  return make("path", { d: MARKERS[look.marker], class: "marker", fill: look.colour, transform, ...attributes });
}

export function legend(entries) {
  const sample = (look, bound) => [look.dash && stroke([[0, 7], [30, 7]], look), !bound && look.marker && marker([15, 7], look)];
  const item = ({ name, look, bound }) => make("span", {}, make("svg", { width: 30, height: 14, "aria-hidden": true }, sample(look, bound)), name);
  return make("div", { class: "legend" }, entries.map(item));
}

// Maps an axis {low, high, log} to pixels. `invert` maps back.
export function scale({ low, high, log }, from, to) {
  const [warp, unwarp] = log ? [Math.log, Math.exp] : [Number, Number];
  const span = warp(high) - warp(low);
  const map = (value) => from + ((to - from) * (warp(value) - warp(low))) / span;
  map.invert = (pixel) => unwarp(warp(low) + (span * (pixel - from)) / (to - from));
  return map;
}

function ticks({ low, high, log }, most) {
  const inside = (values) => values.filter((value) => value >= low * 0.9999 && value <= high * 1.0001);
  if (log && high / low > 4) {
    const first = Math.floor(Math.log10(low));
    const powers = range(Math.ceil(Math.log10(high)) - first + 1).map((i) => 10 ** (first + i));
    const tries = [[1, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]].map((steps) =>
      inside(powers.flatMap((power) => steps.map((step) => step * power))),
    );
    const decades = tries.at(-1);
    return tries.find((each) => each.length <= most) ?? decades.filter((_, i) => i % Math.ceil(decades.length / most) === 0);
  }
  const unit = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = unit * [1, 2, 5, 10].find((each) => (high - low) / (each * unit) <= most);
  return inside(range(most + 2).map((i) => (Math.floor(low / step) + i) * step));
}

const tickLabel = (value) => (value && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e6) ? Number(value.toPrecision(3)).toExponential() : number(value));

// An empty plot with its axes drawn, and the scales that place data on it.
export function plot(width, height, across, up, label) {
  const [left, right, top, bottom] = [58, width - 16, 10, height - 44];
  const x = scale(across, left, right);
  const y = scale(up, bottom, top);
  const text = (content, attributes) => make("text", { "text-anchor": "middle", ...attributes }, content);
  const svg = make(
    "svg",
    { width, height, role: "img", "aria-label": label },
    (up.ticks ?? ticks(up, Math.max(3, Math.floor(height / 45)))).map((value) => [
      !up.ticks && make("line", { class: "grid", x1: left, x2: right, y1: y(value), y2: y(value) }),
      text((up.format ?? tickLabel)(value), { x: left - 6, y: y(value) + 4, "text-anchor": "end" }),
    ]),
    (across.ticks ?? ticks(across, Math.max(3, Math.floor(width / 65)))).map((value) =>
      text((across.format ?? tickLabel)(value), { x: x(value), y: bottom + 18 }),
    ),
    text(across.title, { x: (left + right) / 2, y: height - 6 }),
    text(up.title, { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }),
  );
  return { svg, x, y, left, right, top, bottom, place: { x: left, y: top, width: right - left, height: bottom - top } };
}

// A layer over a plot's `place`, which hides what lies beyond the axes.
export const clipped = (place, name) => make("svg", { ...place, viewBox: Object.values(place).join(" "), class: `clipped ${name}` });
