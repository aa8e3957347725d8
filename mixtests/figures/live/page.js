// What every page of the dashboard needs once, however often Streamlit mounts it.

import { oneEntryAGesture } from "./history.js";
import { closeMenuAfterALink } from "./menu.js";
import { offerEveryFigure } from "./saving.js";

export default function component() {
  if (document.documentElement.dataset.equipped) return;
  document.documentElement.dataset.equipped = "yes";
  oneEntryAGesture();
  closeMenuAfterALink();
  offerEveryFigure();
}
