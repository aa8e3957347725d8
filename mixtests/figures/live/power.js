// Power from the atlas as curves and as a map, with the ranking and the density at the marked point.

import { covers, loaded, powers } from "./atlas.js";
import { clamp, figure, legend, make, marker, number, percent, plot, range, stroke } from "./drawing.js";

const POINTS = 70;
const GAP = 24;

const SYMBOLS = { n: "n", epsilon: "ε", epsilon1: "ε₁", epsilon2: "ε₂", v: "v", alpha: "α" };

// The point in words, but for the quantities that a figure varies.
const about = (point, ...varied) => Object.keys(SYMBOLS).filter((key) => key in point && !varied.includes(key)).map((key) => `${SYMBOLS[key]} = ${number(point[key])}`).join(", ");

function curves(data, tests, point, width, commit) {
  const { axis } = data;
  const across = { ...axis, high: Math.max(axis.high, axis.key === "v" ? point.v : 0) };
  const up = { title: "Power", low: 0, high: 1, format: percent };
  const { svg, x, y, left, right, top, bottom } = plot(width, width < 400 ? 250 : 380, across, up, `Power against ${axis.title}`);
  const keys = tests.map(({ key }) => key);
  const pixels = range(POINTS + 1).map((i) => left + ((right - left) * i) / POINTS);
  const along = pixels.map((pixel) => powers(keys, { ...point, [axis.key]: x.invert(pixel) }));
  const here = clamp(x(point[axis.key]), left, right);
  const trace = (i) => pixels.map((pixel, j) => [pixel, y(along[j][i])]);
  const bound = tests.findIndex((test) => test.bound);
  if (bound >= 0) svg.append(make("path", { class: "unreachable", d: `M${[...trace(bound), [right, top], [left, top]].join("L")}` }));
  svg.append(
    make("line", { class: "rule dotted", x1: left, x2: right, y1: y(point.alpha), y2: y(point.alpha) }),
    make("text", { x: right, y: y(point.alpha) - 5, "text-anchor": "end" }, `α = ${number(point.alpha)}`),
    ...tests.map(({ key, look }, i) => stroke(trace(i), look, { "data-test": key })),
  );
  if (data.marked) {
    svg.append(make("line", { class: "rule", x1: here, x2: here, y1: top, y2: bottom }));
    powers(keys, point).forEach((power, i) => tests[i].bound || svg.append(marker([here, y(power)], tests[i].look, 1.3)));
    svg.classList.add("clickable");
    svg.addEventListener("click", (event) => {
      const at = x.invert(clamp(event.clientX - svg.getBoundingClientRect().left, left, right));
      commit({ [axis.key]: Number(axis.key === "epsilon" ? at.toFixed(2) : at.toPrecision(2)) });
    });
  }
  return figure(`Power against ${axis.title}`, about(point, axis.key), legend(tests), svg);
}

// What a cell of the map shows: its number, and the colour and strength of its fill.
function cell({ mode, colours }, tests, found, alpha) {
  if (mode === "power") return { text: percent(found[0]), colour: colours.more, strength: found[0] };
  if (mode === "shortfall") {
    const gap = Math.max(found[1] - found[0], 0);
    return { text: percent(gap), colour: colours.less, strength: Math.min(2 * gap, 1) };
  }
  if (mode === "difference") {
    const gap = found[0] - found[1];
    const text = (gap >= 0.005 ? "+" : "") + percent(gap).replace("-", "−");
    return { text, colour: gap > 0 ? colours.more : colours.less, strength: Math.min(2 * Math.abs(gap), 1) };
  }
  const best = Math.max(...found);
  if (best <= 2 * alpha || found.filter((power) => power > 0.99).length > 1) return { colour: colours.none, strength: 0.12 };
  const winner = tests[found.indexOf(best)];
  return { text: percent(best), colour: winner.look.colour, strength: 0.5, winner };
}

function map(data, tests, point, width, commit) {
  const { shares, ratios, titles } = data.map;
  const side = (title, stops) => ({ title, low: -0.5, high: stops.length - 0.5, ticks: range(stops.length), format: (i) => number(stops[i]) });
  const { svg, x, y } = plot(width, width < 480 ? 270 : 380, side(titles.epsilon, shares), side(titles.v, ratios), titles.map);
  const [wide, tall] = [x(1) - x(0), y(0) - y(1)];
  const keys = tests.map(({ key }) => key);
  shares.forEach((epsilon, i) =>
    ratios.forEach((v, j) => {
      const found = powers(keys, { ...point, epsilon, v });
      const { text, colour, strength, winner } = cell(data.map, tests, found, point.alpha);
      const box = { x: x(i) - wide / 2 + 1, y: y(j) - tall / 2 + 1, width: wide - 2, height: tall - 2, rx: 3 };
      const shift = winner && wide > 56 ? 9 : 0;
      const details = tests.map(({ name }, k) => `${name}: ${percent(found[k])}`);
      svg.append(
        make(
          "g",
          { class: "cell clickable", onclick: () => commit({ epsilon, v }) },
          make("title", {}, [`ε = ${epsilon}, v = ${v}`, ...details].join("\n")),
          make("rect", { ...box, fill: colour, "fill-opacity": 0.05 + 0.7 * strength }),
          winner && marker([x(i) - 2 * shift, y(j)], winner.look, 1.3),
          (shift || !winner) && make("text", { x: x(i) + shift, y: y(j) + 4, "text-anchor": "middle" }, text),
        ),
      );
    }),
  );
  const position = (stops, value) => {
    const i = clamp(stops.findLastIndex((stop) => stop <= value), 0, stops.length - 2);
    return clamp(i + (value - stops[i]) / (stops[i + 1] - stops[i]), -0.45, stops.length - 0.55);
  };
  const [cx, cy] = [x(position(shares, point.epsilon)), y(position(ratios, point.v))];
  svg.append(make("circle", { class: "here", cx, cy, r: 9 }));
  return figure(titles.map, about(point, "epsilon", "v"), data.map.mode === "winner" ? legend(tests) : make("div", { class: "legend" }, titles.map), svg);
}

function ranking(tests, point) {
  const found = powers(tests.map(({ key }) => key), point);
  const rows = tests.map((test, i) => ({ ...test, power: found[i] })).sort((a, b) => b.bound - a.bound || b.power - a.power);
  const row = ({ key, name, look, power }) => [
    make("span", {}, name),
    make("span", { class: "bar" }, make("span", { style: `width: ${100 * power}%; background: ${look.colour}` })),
    make("b", { "data-test": key, "data-power": power }, percent(power)),
  ];
  return figure("Ranking", about(point), make("h3", {}, "Power at the marked point"), make("div", { class: "ranking" }, rows.map(row)));
}

function density({ single, mixed }, { epsilon, epsilon1, epsilon2, v }, width) {
  const groups = epsilon1 === undefined ? [[1 - epsilon, 1], [epsilon, v]] : [[epsilon1, 1 / v], [epsilon2, 1], [1 - epsilon1 - epsilon2, v]];
  const averaged = (of) => groups.reduce((sum, [share, scale]) => sum + share * of(scale), 0);
  const mean = averaged(Number);
  const exponential = (at, scale) => Math.exp(-at / scale) / scale;
  const up = { title: "Density", low: 5e-4, high: 50, log: true };
  const { svg, x, y } = plot(width, 180, { title: "Duration, in means", low: 0, high: 7 }, up, "The mixture's density");
  const line = (look, name, at) => {
    const points = range(POINTS + 1).map((i) => 7 * (i / POINTS) ** 2).map((t) => [t, mean * at(mean * t)]);
    return stroke(points.map(([t, f]) => [x(t), y(clamp(f, up.low, up.high))]), look, { "data-density": name });
  };
  svg.append(
    line(single.look, "single", (t) => exponential(t, mean)),
    line(mixed.look, "mixed", (t) => averaged((scale) => exponential(t, scale))),
  );
  return figure("Density", about({ ...(epsilon1 === undefined ? { epsilon } : { epsilon1, epsilon2 }), v }), make("h3", {}, "What the tests are looking for"), legend([single, mixed]), svg);
}

export function power(root, commit) {
  let drawn;
  return (data, values, width) => {
    const point = { ...data.fixed, ...Object.fromEntries(Object.entries(data.settings).map(([name, key]) => [name, values[key]])) };
    const state = [data, JSON.stringify(point), width];
    if (!width || state.every((part, i) => part === drawn?.[i])) return;
    if (!loaded([...data.tests, ...data.ranked].map(({ key }) => key), point)) return;
    drawn = state;
    const move = (to) => commit(Object.fromEntries(Object.entries(to).map(([name, value]) => [data.settings[name], value])));
    // The density and the ranking go beside the curves where there is room, and otherwise below.
    const beside = data.marked && !data.map && width >= 720;
    const side = beside ? Math.max(270, Math.floor(0.33 * width)) : width < 620 ? width : Math.floor((width - GAP) / 2) - 1;
    const main = beside ? width - side - GAP - 1 : width;
    const column = (size, ...parts) => make("div", { style: `width: ${size}px` }, parts);
    const extras = data.marked ? [ranking(data.ranked, point), density(data.density, point, side)] : [];
    const pictures = make(
      "div",
      { class: covers(point) ? "columns" : "columns beyond", style: `gap: 0 ${GAP}px` },
      column(main, (data.map ? map : curves)(data, data.tests, point, main, move)),
      beside ? column(side, ...extras) : extras.map((parts) => column(side, parts)),
    );
    root.replaceChildren(pictures, covers(point) ? "" : make("p", { class: "notice" }, "Beyond the atlas. Let go to simulate."));
  };
}
