// Drives the file that works offline, `report/handout.html.jinja`. With no Python to answer, every move simply stands.

import { hold } from "./channel.js";
import { mount } from "./mount.js";

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const stored = JSON.parse(byId("data").textContent);
const put = (id, data) => mount(byId(id), { ...data, values: stored.values });

function explorer() {
  const { views, tests, kinds } = stored.explorer;
  const kind = kinds[byId("kind").value];
  for (const option of all("#view option")) option.disabled = !kind.views.includes(option.value);
  if (!kind.views.includes(byId("view").value)) byId("view").value = kind.views[0];
  for (const box of all("#explorer [type=checkbox]")) box.disabled = !kind.keys.includes(box.value);
  const mode = byId("view").value;
  const described = (key) => tests.find((test) => test.key === key);
  const ranked = all("#explorer :checked:enabled[type=checkbox]").map(({ value }) => described(value));
  const [first, second] = ["first", "second"].map((id) => described(byId(id).value));
  const compared = { power: [first], difference: [first, second], shortfall: [first, tests.find(({ bound }) => bound)] }[mode];
  byId("first").hidden = !compared;
  byId("second").hidden = mode !== "difference";
  byId("presets").hidden = !kind.settings.epsilon;
  const data = structuredClone(views[mode]);
  if (compared) data.map.titles.map = data.map.titles.map.replace("{0}", first.name).replace("{1}", second.name);
  put("explorer-sliders", kind.sliders);
  put("power", { ...data, settings: kind.settings, marked: true, ranked, tests: compared ?? ranked.filter(({ bound }) => !(bound && data.map)) });
}

function refresh() {
  explorer();
  put("weaker", { ...stored.weaker, tests: stored.weaker.tests.slice(0, byId("minmax").checked ? 2 : 1) });
  for (const table of all("[data-size]")) table.hidden = table.dataset.size !== byId("table-size").value;
  for (const step of all(".step")) {
    const [guess, answer] = [":checked[data-verdict]", ".explanation"].map((selector) => step.querySelector(selector));
    answer.hidden = !guess;
    answer.firstChild.textContent = guess?.dataset.verdict;
  }
}

for (const id of ["atlas", "walk", "start", "size", "surface"]) if (stored[id]) put(id, stored[id]);
stored.framed.forEach(({ picture, settings, sliders }, i) => {
  put(`controls-${i}`, sliders);
  put(`frames-${i}`, { ...stored.pictures[picture], settings });
});
for (const button of all("#presets button")) {
  const [epsilon, v] = stored.presets[button.value];
  button.addEventListener("click", () => hold({ epsilon, v }));
}
document.addEventListener("change", refresh);
refresh();

// The pictures above the teacher's step take their room as they load, so it is kept in view until the user takes over.
const [opening] = all("[data-opening]");
if (opening) {
  const growth = new ResizeObserver(() => opening.scrollIntoView());
  growth.observe(document.body);
  for (const gesture of ["pointerdown", "keydown", "wheel"]) addEventListener(gesture, () => growth.disconnect(), { once: true });
}
