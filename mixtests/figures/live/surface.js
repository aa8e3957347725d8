// The likelihood surface, with the EM's start as a handle. Every path was computed by Python.

import { hold, redraw } from "./channel.js";
import { clamp, clipped, figure, fixed, legend, make, marker, number, plot, range, scale, stroke } from "./drawing.js";
import { colourKey, hills } from "./hills.js";

const PLAY_PAUSE = 160; // Milliseconds a frame.
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// The run from the handle: Python's exact one if it began there, and otherwise the nearest on the grid.
function runFrom(data, start) {
  if (start.every((value, i) => value === data.own.start[i])) return { ...data.own, exact: true };
  const { columns, rows, runs } = data.grid;
  const [column, row] = [columns, rows].map((count, i) => clamp(Math.round(scale(data.axes[i], 0, count - 1)(start[i] * data.unit)), 0, count - 1));
  const [statistic, iterations, ...places] = runs[row * columns + column];
  const [x, y] = data.axes.map((axis) => scale(axis, 0, 1000).invert);
  const points = range(places.length / 2).map((i) => [Math.min(data.grid.steps[i], iterations), x(places[2 * i]), y(places[2 * i + 1])]);
  return { statistic, iterations, points: [[0, ...start.map((value) => value * data.unit)], ...points] };
}

function verdict(data, run) {
  if (data.critical === null) return [make("b", {}, "No test possible"), make("span", {}, `2·log LR = ${fixed(run.statistic)}`)];
  const rejects = run.statistic > data.critical;
  const decision = make("b", { class: rejects ? "rejects" : "keeps" }, rejects ? "Rejects one population" : "Does not reject");
  const sign = run.exact ? "=" : "≈";
  const reason = `2·log LR ${sign} ${fixed(run.statistic)} after ${number(run.iterations)} iterations, ${rejects ? "above" : "not above"} the critical value ${fixed(data.critical)}`;
  return [decision, make("span", { "data-statistic": run.statistic }, reason)];
}

// Play, step and a slider over the iterations. `upto()` is the last iteration to draw.
function player() {
  let steps = [];
  let timer = null;
  const input = make("input", { type: "range", min: 0, step: 1, "aria-label": "Iteration" });
  const shown = make("span");
  const play = make("button", { type: "button" }, "Play");
  const pause = () => {
    clearInterval(timer);
    timer = null;
    play.textContent = "Play";
  };
  const go = (position) => {
    input.value = position;
    if (position >= steps.length - 1) pause();
    redraw();
  };
  const atEnd = () => input.valueAsNumber >= steps.length - 1;
  const button = (label, next) => make("button", { type: "button", onclick: () => (pause(), go(next())) }, label);
  play.addEventListener("click", () => {
    if (timer) return pause();
    if (atEnd()) go(0);
    timer = setInterval(() => go(input.valueAsNumber + 1), PLAY_PAUSE);
    play.textContent = "Pause";
  });
  input.addEventListener("input", () => (pause(), redraw()));
  const back = button("Back", () => input.valueAsNumber - 1);
  const step = button("Step", () => (atEnd() ? 0 : input.valueAsNumber + 1));
  return {
    element: make("div", { class: "player" }, play, back, step, input, shown),
    finish: () => go(steps.length - 1),
    upto(offered) {
      const ended = atEnd();
      steps = offered;
      input.max = steps.length - 1;
      if (ended) input.value = input.max;
      shown.textContent = atEnd() ? "At the end" : `Iteration ${number(steps[input.valueAsNumber])}`;
      input.setAttribute("aria-valuetext", shown.textContent);
      return atEnd() ? Infinity : steps[input.valueAsNumber];
    },
  };
}

export function surface(root, tell) {
  const [names, field, key] = range(3).map(() => make("div"));
  const outcome = make("div", { class: "outcome", role: "status" });
  const handle = make("div", { class: "handle", tabindex: 0, role: "slider", "aria-label": "Start of the EM. Arrow keys move it" });
  const box = make("div", { class: "box", hidden: "" });
  const stage = make("div", { class: "stage" }, field, handle, box);
  const controls = player();
  const whole = figure("Likelihood surface", "", outcome, names, stage, key);
  root.append(whole, controls.element);
  let data, frame, walks, start, pressed;
  const commit = (values) => tell({ ...values, ...data.also });

  const pixelsOf = (event) => {
    const { left, top } = stage.getBoundingClientRect();
    return [clamp(event.clientX - left, frame.left, frame.right), clamp(event.clientY - top, frame.top, frame.bottom)];
  };
  const meansAt = ([x, y]) => [frame.x.invert(x) / data.unit, frame.y.invert(y) / data.unit];
  const handleAt = () => [clamp(frame.x(start[0] * data.unit), frame.left, frame.right), clamp(frame.y(start[1] * data.unit), frame.top, frame.bottom)];
  const settingsAt = (pixels) => {
    const means = meansAt(pixels).map((mean) => Number(clamp(mean, ...data.limits).toPrecision(3)));
    return Object.fromEntries(data.settings.map((setting, i) => [setting, means[i]]));
  };
  const follow = (event) => {
    const [x, y] = pixelsOf(event);
    if (!pressed.zooms) return hold(settingsAt([x, y]));
    const [fromX, fromY] = pressed.at;
    box.hidden = false;
    box.style = `left: ${Math.min(x, fromX)}px; top: ${Math.min(y, fromY)}px; width: ${Math.abs(x - fromX)}px; height: ${Math.abs(y - fromY)}px`;
  };
  stage.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    pressed = { at: pixelsOf(event), zooms: data.zoom && event.target !== handle };
    // A finger elsewhere than on the handle may be about to scroll the page.
    pressed.taps = event.pointerType === "touch" && event.target !== handle && !pressed.zooms;
    stage.setPointerCapture(event.pointerId);
    controls.finish();
    if (!pressed.taps) follow(event);
  });
  stage.addEventListener("pointermove", (event) => pressed && !pressed.taps && follow(event));
  stage.addEventListener("pointerup", (event) => {
    if (!pressed) return;
    const [from, to] = [pressed.at, pixelsOf(event)];
    if (!pressed.zooms) commit(settingsAt(to));
    else if (from.every((pixel, i) => Math.abs(pixel - to[i]) > 5)) {
      const edges = [0, 1].flatMap((i) => [meansAt(from)[i], meansAt(to)[i]].sort((a, b) => a - b));
      tell({ [data.zoom]: edges.map((edge) => Number(edge.toPrecision(5))).join() });
    }
  });
  stage.addEventListener("pointercancel", () => pressed && !pressed.taps && !pressed.zooms && commit(settingsAt(handleAt())));
  stage.addEventListener("lostpointercapture", () => {
    pressed = null;
    box.hidden = true;
  });
  handle.addEventListener("keydown", (event) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    const [[x, y], [right, up]] = [handleAt(), ARROWS[event.key]];
    const pixels = [clamp(x + (right * (frame.right - frame.left)) / 32, frame.left, frame.right), clamp(y - (up * (frame.bottom - frame.top)) / 24, frame.top, frame.bottom)];
    const settings = settingsAt(pixels);
    start = Object.values(settings);
    controls.finish();
    hold(settings);
  });
  for (const end of ["keyup", "blur"]) {
    handle.addEventListener(end, (event) => {
      const moved = start.some((value, i) => value !== data.own.start[i]);
      if (moved && !pressed && (end === "blur" || ARROWS[event.key])) commit(Object.fromEntries(data.settings.map((setting, i) => [setting, start[i]])));
    });
  }

  function layOut(width) {
    frame = { ...plot(width, width < 480 ? 290 : 400, ...data.axes, "The likelihood surface and the paths of the EM"), width };
    walks = clipped(frame.place, "walks");
    frame.svg.append(hills(data, frame.place), walks);
    field.replaceChildren(frame.svg);
    names.replaceChildren(legend([data.own, ...data.others]));
    // A narrow peak can rise above every point of the grid.
    const inView = ({ points }) => data.axes.every(({ low, high }, i) => low <= points.at(-1)[i + 1] && points.at(-1)[i + 1] <= high);
    const top = Math.max(data.bands.top, ...[data.own, ...data.others].filter(inView).map(({ statistic }) => statistic));
    key.replaceChildren(colourKey({ ...data.bands, top }));
    stage.classList.toggle("zooming", Boolean(data.zoom));
    handle.style.background = data.own.look.colour;
  }

  function walk({ points }, look, upto, name) {
    const pixels = points.filter(([step]) => step <= upto).map(([, x, y]) => [clamp(frame.x(x), -1e4, 1e4), clamp(frame.y(y), -1e4, 1e4)]);
    const halo = stroke(pixels, { colour: "#10151c", dash: "solid" }, { class: "curve halo" });
    return [halo, stroke(pixels, look), marker(pixels.at(-1), look, 2, { "data-end": name })];
  }

  return (latest, values, width) => {
    if (!width) return;
    const changed = latest !== data || width !== frame.width;
    data = latest;
    if (changed) layOut(width);
    start = data.settings.map((setting) => values[setting]);
    const [run, upto] = [runFrom(data, start), controls.upto(data.steps)];
    walks.replaceChildren(...data.others.flatMap((other) => walk(other, other.look, upto, other.name)), ...walk(run, data.own.look, upto, "own"));
    const [left, top] = handleAt();
    Object.assign(handle.style, { left: `${left}px`, top: `${top}px` });
    whole.dataset.about = [data.about, `start ${number(start[0], 3)} and ${number(start[1], 3)} times the mean`].filter(Boolean).join("; ");
    handle.setAttribute("aria-valuenow", start[0]);
    handle.setAttribute("aria-valuetext", `θ₁ is ${number(start[0], 3)} and θ₂ is ${number(start[1], 3)} times the mean`);
    const climbing = run.exact && upto < run.iterations && run.points.findLast(([step]) => step <= upto);
    const parts = climbing ? [make("b", {}, "Still climbing"), make("span", {}, `2·log LR = ${fixed(climbing[3])}`)] : verdict(data, run);
    if (parts.map((part) => part.textContent).join("") !== outcome.textContent) outcome.replaceChildren(...parts);
  };
}
