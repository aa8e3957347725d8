// A picture that Python has drawn for every position of its controls, so that it follows them at once and offline.

import { clamp, clipped, figure, legend, make, marker, percent, plot, stroke } from "./drawing.js";
import { colourKey, hills } from "./hills.js";

const PANEL_GAP = 16; // As in live.css.
const TWO_ABREAST = 560; // The least width for it.

const blend = (from, to, share) => `rgb(${from.map((channel, i) => Math.round(channel + share * (to[i] - channel))).join(" ")})`;
const pixelsOf = (layer, { x, y }) => layer.x.map((value, i) => [clamp(x(value), -1e4, 1e4), clamp(y(layer.y[i]), -1e4, 1e4)]);

const LAYERS = {
  line(layer, axes) {
    const points = pixelsOf(layer, axes);
    return [layer.halo && stroke(points, { colour: "#10151c", dash: "solid" }, { class: "curve halo" }), stroke(points, layer.look, { "data-name": layer.name })];
  },
  area: (layer, axes) => [stroke(pixelsOf(layer, axes), layer.look, { class: "area", fill: layer.look.colour })],
  // With `between`, a dot's height also sets its colour, from the first at 0 to the second at 1.
  dots: (layer, axes) => pixelsOf(layer, axes).map((at, i) => marker(at, layer.between ? { ...layer.look, colour: blend(...layer.between, layer.y[i]) } : layer.look, layer.size)),
  rule({ axis, at, text, look }, { x, y, left, right, top, bottom }) {
    const ends = axis === "x" ? [[x(at), top], [x(at), bottom]] : [[left, y(at)], [right, y(at)]];
    const label = axis === "x" ? { x: x(at) + 4, y: top + 12 } : { x: right - 2, y: y(at) - 5, "text-anchor": "end" };
    return [stroke(ends, look, { style: "stroke-width: 1.6" }), text && make("text", label, text)];
  },
};

const drawn = (layers, axes) => layers.flatMap((layer) => LAYERS[layer.kind](layer, axes)).filter(Boolean);

// The axes and whatever all frames share. `show` puts one frame's layers on them.
function panel({ title, across, up, terrain, layers }, width, height) {
  const [x, y] = [across, up].map((axis) => ({ ...axis, format: axis.percent ? percent : undefined }));
  const axes = plot(width, height, x, y, title);
  const [shared, own, names] = [clipped(axes.place, "shared"), clipped(axes.place, "own"), make("div")];
  shared.append(...drawn(layers, axes));
  axes.svg.append(...(terrain ? [hills(terrain, axes.place)] : []), shared, own);
  return {
    element: make("div", { style: `width: ${width}px` }, make("h3", {}, title), terrain ? colourKey(terrain.bands) : names, axes.svg),
    show(more) {
      own.replaceChildren(...drawn(more, axes));
      names.replaceChildren(legend([...layers, ...more].filter(({ name }) => name)));
    },
  };
}

export function frames(root) {
  const says = make("p", { class: "says", role: "status" });
  const body = make("div", { class: "panels" });
  const whole = root.appendChild(figure("", "", says, body));
  let panels, laidOut, shown;
  return (data, values, width) => {
    if (!width) return;
    if (laidOut?.data !== data || laidOut.width !== width) {
      const columns = width >= TWO_ABREAST && data.panels.length > 1 ? 2 : 1;
      const each = Math.floor((width - PANEL_GAP * (columns - 1)) / columns) - 1;
      panels = data.panels.map((described) => panel(described, each, data.panels.length > 2 || width < 480 ? 200 : 330));
      // Four panels are two pairs, and a pair stands one above the other.
      const order = columns === 2 && panels.length === 4 ? [0, 2, 1, 3] : panels.keys();
      body.replaceChildren(...Array.from(order, (i) => panels[i].element));
      [laidOut, shown] = [{ data, width }, null];
    }
    const frame = data.frames[data.settings.map((key) => values[key]).join()];
    if (frame === shown) return;
    shown = frame;
    Object.assign(whole.dataset, { title: data.title, about: frame.about });
    says.replaceChildren(make("b", {}, frame.lead), ` ${frame.says}`);
    panels.forEach(({ show }, i) => show(frame.layers[i]));
  };
}
