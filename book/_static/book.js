// For small screens: figures open at their full size, and wide tables and equations say that they scroll.
document.addEventListener("DOMContentLoaded", () => {
  const view = document.body.appendChild(document.createElement("dialog"));
  view.className = "full-size";
  view.innerHTML = "<button>Close</button><img>";
  view.addEventListener("click", () => view.close());
  view.addEventListener("keydown", (event) => event.stopPropagation()); // arrows turn the page

  for (const image of document.querySelectorAll(".bd-article img")) {
    const link = image.closest("a");
    if (link && link.href !== image.src) continue;
    const control = link ?? Object.assign(document.createElement("a"), { href: image.src });
    if (!link) {
      const whole = image.closest("picture") ?? image;
      whole.replaceWith(control);
      control.append(whole);
    }
    control.classList.add("enlarge");
    control.title = "Open at full size";
    control.addEventListener("click", (event) => {
      event.preventDefault();
      Object.assign(view.querySelector("img"), { src: image.currentSrc, alt: image.alt });
      view.showModal();
      view.scrollTo(0, 0);
    });
  }

  // A row's name is its first cell, or all the levels of a DataFrame's index.
  function pinRowNames(table, scrolls) {
    const cells = [...table.rows].flatMap((row) => [...row.cells]);
    for (const cell of cells) cell.classList.remove("row-name");
    const names = table.querySelectorAll("tbody tr > :is(th, :first-child):not([colspan])");
    if (!scrolls || !names.length) return;
    const start = table.rows[0].cells[0].getBoundingClientRect().left;
    const end = Math.max(...[...names].map((cell) => cell.getBoundingClientRect().right));
    const boxes = cells.map((cell) => [cell, cell.getBoundingClientRect()]);
    for (const [cell, { left }] of boxes.filter(([, { right }]) => right <= end + 1)) {
      cell.classList.add("row-name");
      cell.style.left = `${left - start}px`;
    }
  }

  function cueScrolling(box, content = box) {
    box.classList.add("scrolls");
    const cue = Object.assign(document.createElement("p"), { className: "scroll-cue", hidden: true });
    cue.textContent = "Scroll sideways for more →";
    box.before(cue);
    const update = () => {
      const spare = box.scrollWidth - box.clientWidth;
      cue.hidden = spare <= 2;
      box.classList.toggle("more-left", box.scrollLeft > 2);
      box.classList.toggle("more-right", spare - box.scrollLeft > 2);
    };
    box.addEventListener("scroll", update);
    const sizes = new ResizeObserver(() => requestAnimationFrame(() => (update(), content.rows && pinRowNames(content, !cue.hidden))));
    sizes.observe(box);
    sizes.observe(content);
  }

  for (const table of document.querySelectorAll(".bd-article table")) {
    let box = table.closest(".s3mor-table, .pst-scrollable-table-container");
    if (!box) {
      table.replaceWith((box = document.createElement("div")));
      box.append(table);
    }
    cueScrolling(box, table);
  }
  for (const equation of document.querySelectorAll(".bd-article div.math")) cueScrolling(equation);

  // The theme leaves a drawer open over the section that was chosen in it.
  for (const drawer of document.querySelectorAll("dialog[id$='sidebar-modal']")) {
    drawer.addEventListener("click", (event) => event.target.closest("a[href]") && drawer.close());
  }
});
