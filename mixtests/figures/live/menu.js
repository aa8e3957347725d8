// On a phone the menu covers the page, and Streamlit leaves it open after a link in it is followed.

const COVERING = matchMedia("(max-width: 768px)");

const closeMenu = () => document.querySelector("[data-testid=stSidebarCollapseButton] button")?.click();

export function closeMenuAfterALink() {
  const onClick = ({ target }) => {
    if (COVERING.matches && target.closest?.("[data-testid=stSidebar] a")) setTimeout(closeMenu);
  };
  // Before Streamlit hears of the click, as it then takes the link out of the document.
  addEventListener("click", onClick, { capture: true });
}
