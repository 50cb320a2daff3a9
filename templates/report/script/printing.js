// On paper the chart is drawn again, to the page's width and in pieces that each fit a page.
const PAPER = { width: 1040, height: 540 };

function chartPages() {
  const pages = [], frame = currentFrame(PAPER.width);
  let top = 0;
  for (const row of chart.layout.rows) {
    if (row.top + row.height - top <= PAPER.height) continue;
    pages.push(drawRows(frame, top, row.top - top));
    top = row.top;
  }
  return [...pages, drawRows(frame, top, chart.layout.height - top)];
}

on(window, "beforeprint", () => {
  const only = document.body.dataset.print?.split(" ");
  fill(byId("paper"), chartPages());
  for (const section of document.querySelectorAll("section")) {
    section.classList.toggle("unprinted", only ? !only.includes(section.id) : section.id === "working");
    if (!section.matches(".unprinted")) section.querySelectorAll(".table").forEach(finishTable);
  }
});
on(window, "afterprint", () => {
  delete document.body.dataset.print;
  fill(byId("paper"), []);
});
for (const own of document.querySelectorAll("button[data-print]")) {
  on(own, "click", () => {
    document.body.dataset.print = own.dataset.print;
    print();
  });
}
