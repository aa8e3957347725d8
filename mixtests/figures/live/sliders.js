// Sliders over uneven stops. They are the browser's own, so keyboard, touch and screen readers work as usual.

import { hold } from "./channel.js";
import { make, number } from "./drawing.js";

const KEY_PAUSE = 250; // Milliseconds. A run of key presses makes one move.

function slider({ key, label, help, rival }, commit) {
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
    input.setAttribute("aria-valuetext", number(value));
    shown.textContent = number(value);
  };
  return { element, show };
}

export function sliders(root, commit) {
  const made = new Map();
  return (data, values) => {
    const elements = data.sliders.map((each) => {
      if (!made.has(each.key)) made.set(each.key, slider(each, commit));
      made.get(each.key).show(each.stops, values);
      return made.get(each.key).element;
    });
    // Replacing a slider under the finger would end the drag.
    const same = elements.length === root.children.length && elements.every((each, i) => each === root.children[i]);
    if (!same) root.replaceChildren(...elements);
  };
}
