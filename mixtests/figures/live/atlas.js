// Reads the tables that Python made. `studies/atlas/lookup.py` defines their form, and reads them the same way.

import { redraw } from "./channel.js";
import { clamp } from "./drawing.js";

const atlases = {}; // By the number of components: {grid, nodes, tables}.

async function unpack(text, rows, columns) {
  const packed = new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]);
  const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
  const table = new Uint8Array(await new Response(stream).arrayBuffer());
  for (let i = 0; i < table.length; i++) if (i % (rows * columns) >= columns) table[i] += table[i - columns];
  for (let i = 0; i < table.length; i++) if (i % columns) table[i] += table[i - 1];
  return table;
}

export function atlas() {
  return (data) => {
    for (const [components, { grid, nodes, packed }] of Object.entries(data.atlases)) {
      const { tables } = (atlases[components] ??= { grid, nodes, tables: new Map() });
      for (const [key, text] of Object.entries(packed)) {
        if (tables.has(key)) continue;
        tables.set(key, null);
        unpack(text, ...grid.slice(-2).map(({ stops }) => stops.length)).then((table) => {
          tables.set(key, table);
          redraw();
        });
      }
    }
  };
}

// The atlas that holds a point, and the point's coordinates there. Three components with no third share are two.
function located(point) {
  const { epsilon1, epsilon2 } = point;
  if (epsilon1 === undefined) return [atlases[2], point];
  const slow = Number((1 - epsilon1 - epsilon2).toFixed(9));
  return slow ? [atlases[3], { ...point, slow, split: epsilon1 / (epsilon1 + epsilon2) }] : [atlases[2], { ...point, epsilon: epsilon2 }];
}

export const loaded = (keys, point) => keys.every((key) => located(point)[0]?.tables.get(key));

export function covers(point) {
  const [{ grid }, at] = located(point);
  return grid.every(({ name, stops }) => at[name] >= stops[0] && at[name] <= stops.at(-1));
}

// The stops of an axis that are nearest to a value, with their weights in Lagrange's polynomial.
function stencil({ stops, logit }, nodes, given) {
  const warp = (value) => Math.log(logit ? value / (1 - value) : value);
  const value = clamp(given, stops[0], stops.at(-1));
  const first = clamp(stops.findLastIndex((stop) => stop <= value) + 1 - nodes / 2, 0, stops.length - nodes);
  const [at, here] = [stops.slice(first, first + nodes).map(warp), warp(value)];
  const weight = (own) => at.reduce((product, other) => (other === own ? product : (product * (here - other)) / (own - other)), 1);
  return at.map((own, i) => [first + i, weight(own)]).filter(([, part]) => part);
}

// The power of each test at {n, alpha, v} with either {epsilon} or {epsilon1, epsilon2}.
export function powers(keys, point) {
  const [{ grid, nodes, tables }, at] = located(point);
  let [cells, weights] = [[0], [1]];
  for (const axis of grid) {
    const [moreCells, moreWeights] = [[], []];
    for (const [position, part] of stencil(axis, nodes, at[axis.name])) {
      for (let i = 0; i < cells.length; i++) {
        moreCells.push(cells[i] * axis.stops.length + position);
        moreWeights.push(weights[i] * part);
      }
    }
    [cells, weights] = [moreCells, moreWeights];
  }
  return keys.map((key) => {
    const table = tables.get(key);
    let angle = 0;
    for (let i = 0; i < cells.length; i++) angle += weights[i] * table[cells[i]];
    return Math.sin((Math.PI / 510) * angle) ** 2;
  });
}
