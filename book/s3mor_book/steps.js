for (const root of document.querySelectorAll(".storm-steps:not(.storm-live)")) {
  const frames = root.querySelectorAll(".storm-frame");
  const previous = root.querySelector(".storm-previous");
  const next = root.querySelector(".storm-next");
  const last = frames.length - 1;
  let now = 0;

  const show = (step) => {
    now = Math.max(0, Math.min(step, last));
    frames.forEach((frame, i) => frame.classList.toggle("storm-current", i === now));
    root.querySelector(".storm-step").textContent = `Step ${now + 1} of ${last + 1}`;
    // A disabled button would lose the focus, and with it the keys.
    previous.setAttribute("aria-disabled", now === 0);
    next.setAttribute("aria-disabled", now === last);
  };

  previous.addEventListener("click", () => show(now - 1));
  next.addEventListener("click", () => show(now + 1));
  const onKey = (event) => {
    const step = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: last }[event.key];
    if (!root.contains(event.target)) return;
    if (step === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    show(step);
  };
  // The book and JupyterLab want the same keys, so we take them before they reach the page.
  window.addEventListener("keydown", onKey, { capture: true });
  root.tabIndex = 0;
  root.classList.add("storm-live");
  show(0);
}
