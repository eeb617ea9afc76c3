const KINDS = [
  ...["theorem", "lemma", "observation", "definition", "problem", "equation", "corollary", "proposition"],
  ...["algorithm", "figure", "table", "appendix", "section", "question"],
];
const SHORT = { thm: "theorem", q: "question" };

// Turn "Fig. 3b" into ["figure-3"], and "Lemmas C.2, C.3" into ["lemma-c-2", "lemma-c-3"].
// A letter after the number of a theorem, as in "Theorem 5B", marks it as the book's.
function partsOfThePaper(text) {
  const [, word, numbers] = text.trim().toLowerCase().match(/^([a-z]+)[. ]*(.*)/) ?? [];
  const kind = SHORT[word] ?? KINDS.find((name) => word?.length > 1 && name.startsWith(word.replace(/s$/, "")));
  const found = numbers?.match(/\b[a-d]\b(\.\d+)?|\d+(\.\d+|[a-z]\b)?/g)?.map((number) => (kind === "figure" ? number.replace(/(?<=\d)[a-z]/, "") : number));
  return kind && found ? found.map((number) => `${kind}-${number.replace(".", "-")}`) : [];
}

// Whether an entry of the map, such as "Section 4; Questions Q1, Q2", has this part or a piece of it.
const covers = (entry, part) => entry.split(";").flatMap(partsOfThePaper).some((own) => `${own}-`.startsWith(`${part}-`));

// On the map of the paper, an address that ends in "#paper-figure-3" leads to that row.
function showRowOfTheMap() {
  const sought = location.hash.match(/^#paper-(.+)/)?.[1];
  if (!sought) return;
  const rows = [...document.querySelectorAll(".bd-article tbody tr")];
  const row = rows.find((row) => covers(row.cells[0].textContent, sought));
  row?.classList.add("sought");
  (row ?? document.getElementById("map-of-the-paper"))?.scrollIntoView({ block: "center", behavior: "instant" });
}
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise; // typesetting moves the rows
  showRowOfTheMap();
});

// Sphinx's search drops the "++" of a name, and quotes the page's buttons. This mends both.
document.addEventListener("DOMContentLoaded", () => {
  const query = new URLSearchParams(location.search).get("q")?.trim().toLowerCase();
  if (!query || typeof Search === "undefined") return;

  const words = (text) => ` ${text.toLowerCase().match(/[\p{L}\p{N}_]+\+*/gu)?.join(" ")} `;
  const names = (title, name = query) => words(title).includes(words(name));

  const [part] = partsOfThePaper(query);

  // A page that is named for the query comes first, and then one with such a section.
  Scorer.score = (result) => {
    const [page, , , , score] = result;
    const { docnames, titles, alltitles } = Search._index;
    const number = docnames.indexOf(page);
    const headings = Object.keys(alltitles).filter((title) =>
      alltitles[title].some(([file]) => file === number),
    );
    return (
      score +
      100 * names(titles[number]) +
      30 * names(titles[number], query.replaceAll("+", "")) +
      30 * headings.some((title) => words(title) === words(query)) +
      30 * headings.some((title) => names(title))
    );
  };

  // A numbered part comes first: the paper's, as its row of the map, or the book's own.
  // `book/tools/search.py` lists both. Sphinx shows the last result first.
  const search = Search._performSearch;
  Search._performSearch = (...terms) => {
    const results = search(...terms);
    if (!part) return results;
    const places = NUMBERED.book.filter(([name]) => partsOfThePaper(name)[0] === part).map(([name, page, id]) => [page, name, `#${id}`]);
    if (NUMBERED.paper.some((entry) => covers(entry, part))) places.push(["book/notation", "The map of the paper", `#paper-${part}`]);
    return [...results.filter(([page]) => page !== "book/notation"), ...places.map((place) => [...place, null, 1000, place[0]])];
  };

  Search.htmlToText = (html, anchor) => {
    const article = new DOMParser().parseFromString(html, "text/html").querySelector(".bd-article");
    const extras = "h1, .headerlink, .run-in-browser, .cell_input, details.hide, script, style";
    article.querySelectorAll(extras).forEach((node) => node.remove());
    const place = anchor?.startsWith("#paper-") ? "#map-of-the-paper" : anchor;
    const text = ((place && article.querySelector(place)?.closest("section, .proof, figure")) || article).textContent;
    return text.replace(/\\[()[\]]/g, "").replace(/\s+/g, " ");
  };
});
