// A plain copy of a chapter links to the address that the book was built for. The site may be served
// from another, which this script puts in as the copy is fetched, for JupyterLite or for a download.
{
  const book = new URL("..", document.currentScript.src).href;
  const fetchAsStored = window.fetch.bind(window);

  window.fetch = async (resource, options) => {
    const response = await fetchAsStored(resource, options);
    if (!response.ok || !/\.ipynb($|\?)/.test(response.url)) return response;
    const stored = await response.text();
    const builtFor = JSON.parse(stored).metadata?.s3mor?.book;
    const text = builtFor ? stored.replaceAll(builtFor, () => book) : stored;
    return new Response(text, { headers: { "Content-Type": "application/json" } });
  };

  document.addEventListener("click", async (event) => {
    if (location.protocol === "file:") {
      if (!event.target.closest(".run-in-browser a")) return;
      event.preventDefault();
      return alert("Python cannot start from a file on disk. Run `make serve`, and open its address.");
    }
    const button = event.target.closest(".btn-download-source-button[href$='.ipynb']");
    if (!button) return;
    event.preventDefault();
    const link = document.createElement("a");
    link.href = URL.createObjectURL(await (await fetch(button.href)).blob());
    link.download = button.href.split("/").pop();
    link.click();
  });
}
