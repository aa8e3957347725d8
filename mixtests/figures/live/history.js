// One entry in the browser's history for each thing that the user does.
//
// Streamlit adds an entry whenever the address changes, and a page fills its address in a setting at a time, at
// times before the path has changed. Here the first change after a gesture adds the entry, and the later ones amend it.

const STEPPING = /^(Arrow|Page|Home$|End$)/;

export function oneEntryAGesture() {
  const add = history.pushState.bind(history);
  let due = true; // The first gesture may have come before this script.
  let stepped = null; // The control on which a run of arrow keys is under way.
  const begin = () => {
    due = true;
    stepped = null;
  };
  for (const gesture of ["pointerdown", "click", "drop"]) addEventListener(gesture, begin, true);
  addEventListener("change", ({ target }) => target.type === "file" && begin(), true);
  addEventListener(
    "keydown",
    (event) => {
      const control = STEPPING.test(event.key) ? event.composedPath()[0] : null;
      if (!control || control !== stepped) begin();
      stepped = control;
    },
    true,
  );
  addEventListener("popstate", () => {
    due = false;
    stepped = null;
  });
  history.pushState = (state, title, address) => {
    if (due) add(state, title, address);
    else history.replaceState(state, title, address);
    due = false;
  };
}
