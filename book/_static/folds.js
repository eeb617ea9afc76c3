// A fold opens when a link lands on it. On paper the folded arguments are open, and the page is light.
{
  function openTarget() {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    const beside = target?.matches("span:empty") ? target.nextElementSibling : target; // a label's anchor
    const own = beside?.matches(".cell") ? beside.querySelector("details") : beside;
    for (let fold = own?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  }
  addEventListener("DOMContentLoaded", openTarget);
  addEventListener("hashchange", openTarget);

  // Folded code and numbers stay as the reader has them, as in `book/tools/pdf.py`.
  const PRINTED = "details:not(.cell > details), .tag_hide-cell:not(.tag_setup) > details, details:has(figure)";
  addEventListener("beforeprint", () => {
    const { dataset } = document.documentElement, theme = dataset.theme;
    const closed = [...document.querySelectorAll(`.bd-article :is(${PRINTED}):not([open])`)];
    dataset.theme = "light";
    for (const fold of closed) fold.open = true;
    addEventListener("afterprint", () => {
      dataset.theme = theme;
      for (const fold of closed) fold.open = false;
    }, { once: true });
  });
}
