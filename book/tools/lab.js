// Mends the dead ends of JupyterLite. `lite.py` adds this script to its page.
{
  const RUNS_CELLS = /^(notebook:run-|runmenu:run)/;
  const PATIENCE = 25_000; // milliseconds for the notebook to open, and again for Python to start
  const onTheSite = (path) => new URL(`../files/${path}`, location).href;
  const pause = () => new Promise((resolve) => setTimeout(resolve, 100));
  const addressOf = (notebook) => `${location.pathname}?path=${encodeURIComponent(notebook.context.path)}`;
  const notebooksOf = (app) => [...app.shell.widgets("main")].filter((widget) => widget.sessionContext && widget.context);

  // A line below the notebook, with a button for each action. Returns its element.
  function announce(text, actions) {
    const notice = Object.assign(document.createElement("div"), { className: "s3mor-notice", role: "alert" });
    notice.style = `position: fixed; z-index: 10000; inset: auto 0 0; padding: 0.8rem; font: 15px/1.8 sans-serif;
      color: #000; background: #fff3cd; border-top: 2px solid #b58100`;
    notice.append(text);
    for (const [label, act] of Object.entries({ ...actions, Close: () => notice.remove() })) {
      notice.append(" ", Object.assign(document.createElement("button"), { textContent: label, onclick: act }));
    }
    return document.body.appendChild(notice);
  }

  // If Pyodide cannot be fetched, JupyterLite waits for ever and says nothing.
  function expectPython(path) {
    let notice;
    async function download() {
      const open = window.jupyterapp && notebooksOf(jupyterapp)[0];
      const copy = open ? new Blob([open.model.toString()]) : await (await fetch(onTheSite(path))).blob();
      Object.assign(document.createElement("a"), { href: URL.createObjectURL(copy), download: path }).click();
    }
    const text = `Python has not loaded, so no cell has run, and the outputs here are stored ones. Your network may be
      slow, or may block it. You can wait, reload the page, or run the chapter in your own Jupyter.`;
    const timer = setTimeout(() => (notice = announce(text, { "Download this chapter": download })), PATIENCE);
    return function started() {
      clearTimeout(timer);
      notice?.remove();
    };
  }

  // Whether the cells' text is as the site gave it. `copies.py` makes the same digest.
  async function isUntouched({ cells, metadata }) {
    if (!metadata.s3mor || !crypto.subtle) return false;
    const sources = cells.map((cell) => [cell.source].flat().join("").replaceAll(metadata.s3mor.book, ""));
    const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(sources.filter(Boolean).join("\0")));
    return [...new Uint8Array(digest)].map((byte) => byte.toString(16).padStart(2, "0")).join("") === metadata.s3mor.sources;
  }

  // A saved copy hides the site's. It gives way to a newer one if it is untouched, and else it is kept.
  async function keepCurrent(app, { context, model }) {
    const { contents } = app.serviceManager;
    const response = await fetch(onTheSite(context.path), { cache: "no-cache" });
    if (!response.ok) return; // the reader's own notebook
    const current = await response.json();
    if (current.metadata.s3mor.edition === model.getMetadata("s3mor")?.edition) return;
    async function renew() {
      await contents.save(context.path, { type: "notebook", format: "json", content: current });
      await context.revert();
    }
    if (await isUntouched(model.toJSON())) return renew();
    const notice = announce("The book has a newer version of this chapter. You changed your copy, so it is still here.", {
      async "Open the new one, and keep mine as a copy"() {
        notice.remove();
        await context.save();
        await contents.copy(context.path, "");
        await renew();
      },
    });
  }

  // Tables are stored as bytes (see `lite.py`), and a viewer that asks for text would show base64.
  function showAsText(contents) {
    const get = contents.get.bind(contents);
    contents.get = async (path, options) => {
      const file = await get(path, options);
      if (options?.format !== "text" || file.format !== "base64" || !file.content) return file;
      const content = new TextDecoder().decode(Uint8Array.from(atob(file.content), (byte) => byte.charCodeAt(0)));
      return { ...file, content, format: "text", writable: !content.includes("\uFFFD") }; // or saving would spoil it
    };
  }

  async function kernelOf(notebook) {
    await notebook.sessionContext.ready;
    return notebook.sessionContext.session?.kernel?.info;
  }

  // Cells that are run while the kernel starts fail, each with a dialog. So they wait for it.
  function waitForKernel(app) {
    const execute = app.commands.execute.bind(app.commands);
    app.commands.execute = async (command, options) => {
      const [notebook] = notebooksOf(app);
      if (notebook && RUNS_CELLS.test(command)) await kernelOf(notebook);
      return execute(command, options);
    };
  }

  // JupyterLite takes the chapter out of the address, so a reload would find an empty launcher.
  // It does so by a new entry in the history, on which Back would be caught.
  history.pushState = history.replaceState;
  function keepInAddress(notebook) {
    if (addressOf(notebook) !== location.pathname + location.search) history.replaceState(null, "", addressOf(notebook));
  }

  // Two kernels in one tab can get each other's answers from the file list, and then they hang.
  // So a second notebook takes the place of the first, which is saved, in a fresh page.
  async function replace(first, second) {
    await first.sessionContext.shutdown();
    await first.context.save();
    keepInAddress(first); // so that Back leads to it
    location.assign(addressOf(second));
  }
  addEventListener("pageshow", (event) => event.persisted && location.reload()); // its kernel is gone

  (async () => {
    const asked = new URLSearchParams(location.search).get("path");
    const started = asked?.endsWith(".ipynb") ? expectPython(asked) : undefined;
    while (!window.jupyterapp) await pause();
    waitForKernel(jupyterapp);
    showAsText(jupyterapp.serviceManager.contents);
    for (let chapter; ; await pause()) {
      const open = notebooksOf(jupyterapp);
      if (!open.includes(chapter) && (chapter = open[0])) {
        const opened = chapter;
        started?.();
        kernelOf(opened).then(expectPython(opened.context.path));
        opened.context.ready.then(() => keepCurrent(jupyterapp, opened));
      }
      const second = open.find((notebook) => notebook !== chapter);
      if (second) return replace(chapter, second);
      if (chapter) keepInAddress(chapter);
    }
  })();
}
