// Puts a view on a page: as a Streamlit component, or in the file that works offline.

import { atlas } from "./atlas.js";
import { current, redraw, release, subscribe } from "./channel.js";
import { make } from "./drawing.js";
import { frames } from "./frames.js";
import { power } from "./power.js";
import { PRINT_WIDTH, saveButtons, saveDrawn } from "./saving.js";
import { sliders } from "./sliders.js";
import { surface } from "./surface.js";

const VIEWS = { atlas, frames, power, sliders, surface };
const mounted = new WeakMap();

// A figure is saved from a second drawing of its view, so that the file does not depend on the screen.
function offerFigures(root, entry) {
  root.querySelectorAll(".figure").forEach((each, position) => {
    const again = (sheet) => {
      VIEWS[entry.data.view](sheet, () => {})(entry.data, current(entry.data), PRINT_WIDTH);
      return sheet.querySelectorAll(".figure")[position];
    };
    if (!each.lastChild.matches(".save")) each.append(saveButtons((format) => saveDrawn(root, each, format, again)));
  });
}

// Call it again with new data. `tell` gets each finished move. Returns the function that removes the view.
export function mount(parent, data, tell = () => {}) {
  if (mounted.get(parent)?.data.view !== data.view) {
    mounted.get(parent)?.remove();
    const root = parent.appendChild(make("div", { class: `live ${data.view}` }));
    const draw = VIEWS[data.view](root, (values) => entry.tell(release(values, entry.data)));
    // Asking for the width while drawing would force a layout in every frame.
    const resizes = new ResizeObserver(([{ contentRect }]) => {
      entry.width = Math.floor(contentRect.width);
      redraw();
    });
    const entry = { width: 0 };
    entry.show = () => {
      draw(entry.data, current(entry.data), entry.width);
      offerFigures(root, entry);
    };
    const unsubscribe = subscribe(entry.show);
    entry.remove = () => {
      unsubscribe();
      resizes.disconnect();
      root.remove();
      mounted.delete(parent);
    };
    resizes.observe(root);
    mounted.set(parent, entry);
  }
  const entry = Object.assign(mounted.get(parent), { data, tell });
  entry.show();
  return entry.remove;
}

export default function component({ parentElement, data, setStateValue }) {
  return mount(parentElement, data, (message) => setStateValue("moved", message));
}
