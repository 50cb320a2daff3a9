// On paper the chart is drawn again, to the page's width and in pieces that each fit a page.
const PAPER = { width: 1040, height: 640 };

function chartPages() {
  const pages = [], frame = currentFrame(PAPER.width), bottom = (row) => row.top + row.height;
  // The first piece shares its page with the answer and the legend.
  const legendLines = Math.ceil([...byId("colours").children].reduce((sum, own) => sum + 34 + textWidth(own.textContent, 10), 500) / 960);
  const first = PAPER.height - 175 - 17 * legendLines - (plan.alarm ? 42 : 0) - (plan.changes ? 85 : 0);
  for (const row of chart.layout.rows) {
    if (pages.length && bottom(row) - pages.at(-1)[0].top <= (pages.length > 1 ? PAPER.height : first)) pages.at(-1).push(row);
    else pages.push([row]);
  }
  const isWorthPaper = (row) => !row.order || row.bars.some(({ part }) => part.end >= frame.from && part.start <= frame.to);
  return pages.filter((rows) => rows.some(isWorthPaper)).map((rows) => drawRows(frame, rows[0].top, bottom(rows.at(-1)) - rows[0].top));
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
