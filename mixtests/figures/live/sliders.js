// Sliders over uneven stops. They are the browser's own, so keyboard, touch and screen readers work as usual.

import { hold } from "./channel.js";
import { make, number } from "./drawing.js";

const KEY_PAUSE = 250; // Milliseconds. A run of key presses makes one move.

// With `names`, one for each stop, the stops need not be numbers.
function slider({ key, label, help, rival, names }, commit) {
  const input = make("input", { type: "range", min: 0, step: 1, "aria-label": label });
  const shown = make("b", { "aria-hidden": true });
  const element = make("label", { class: "slider", title: help ?? "" }, make("span", {}, label), shown, input);
  let stops = [];
  let byPointer = false;
  let timer;
  let rivalsOwn; // The other share, as it was before this drag began to push it.
  const chosen = () => {
    const value = stops[input.valueAsNumber];
    return { [key]: value, ...(rival && { [rival]: Math.min(rivalsOwn, Number((1 - value).toFixed(9))) }) };
  };
  const letGo = () => {
    // A drag that ends where it began fires no change, yet its hold must end.
    if (byPointer) setTimeout(() => commit(chosen()));
    byPointer = false;
  };
  input.addEventListener("pointerdown", () => {
    byPointer = true;
  });
  for (const end of ["pointerup", "touchend", "touchcancel", "blur"]) input.addEventListener(end, letGo);
  input.addEventListener("input", () => {
    const values = chosen();
    hold(values);
    clearTimeout(timer);
    if (!byPointer) timer = setTimeout(() => commit(values), KEY_PAUSE);
  });
  const show = (offered, values) => {
    const value = values[key];
    if (!byPointer) {
      rivalsOwn = values[rival];
      // A value between the stops, from a link, becomes a stop too.
      stops = offered.includes(value) ? offered : [...offered, value].sort((a, b) => a - b);
      input.max = stops.length - 1;
      input.value = stops.indexOf(value);
    }
    shown.textContent = names ? names[stops.indexOf(value)] : number(value);
    input.setAttribute("aria-valuetext", shown.textContent);
  };
  return { element, show };
}

// A slider with two buttons. The one that goes on says what comes next, from `onward`.
function steps(described, commit) {
  const { key, stops, onward } = described;
  const inner = slider(described, commit);
  let position;
  const button = (by, label) => make("button", { type: "button", onclick: () => stops[position + by] && commit({ [key]: stops[(position += by)] }) }, label);
  const [back, next] = [button(-1, "Back"), button(1, "")];
  const show = (offered, values) => {
    inner.show(offered, values);
    position = stops.indexOf(values[key]);
    next.textContent = onward[position] ?? "Done";
    [back.disabled, next.disabled] = [position === 0, position === stops.length - 1];
  };
  return { element: make("div", {}, make("div", { class: "steps" }, back, next), inner.element), show };
}

function radios({ key, label, stops, names }, commit) {
  const inputs = stops.map((stop) => make("input", { type: "radio", name: key, onchange: () => commit({ [key]: stop }) }));
  const element = make("fieldset", {}, make("legend", {}, label), inputs.map((input, i) => make("label", {}, input, ` ${names[i]}`)));
  const show = (_, values) => {
    inputs[stops.indexOf(values[key])].checked = true;
  };
  return { element, show };
}

const CONTROLS = { slider, steps, radios };

export function sliders(root, commit) {
  const made = new Map();
  return (data, values) => {
    const elements = data.sliders.map((each) => {
      if (!made.has(each.key)) made.set(each.key, CONTROLS[each.kind ?? "slider"](each, commit));
      made.get(each.key).show(each.stops, values);
      return made.get(each.key).element;
    });
    // Replacing a slider under the finger would end the drag.
    const same = elements.length === root.children.length && elements.every((each, i) => each === root.children[i]);
    if (!same) root.replaceChildren(...elements);
  };
}
