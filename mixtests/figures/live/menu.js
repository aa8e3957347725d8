// On a phone the menu covers the page, and Streamlit leaves it open after a link in it is followed.

const COVERING = matchMedia("(max-width: 768px)");

export function closeMenuAfterALink() {
  addEventListener("click", ({ target }) => {
    const menu = target.closest?.("a")?.closest("[data-testid=stSidebar]");
    if (menu && COVERING.matches) menu.querySelector("[data-testid=stSidebarCollapseButton] button")?.click();
  });
}
