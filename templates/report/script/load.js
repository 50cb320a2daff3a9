// Load against open hours, week by week.
const WEEKS_ACROSS = 7; // as many as a page holds
const FULL = 0.95;

function loadCell([busy, open, overdue, isOverloaded]) {
  const arrears = overdue > 0 && element("div", "overdue", `${figure(overdue, 1)} h overdue`);
  if (open === null) return element("div", "load", element("div", "quiet", `${figure(busy, 1)} h, no limit`), arrears);
  if (!open) return element("div", "load", element("div", "quiet", "closed"), arrears);
  const figures = element("div", "figures", element("b", "", percent(busy / open)), element("span", "", `${figure(busy, 0)} of ${figure(open, 0)} h`));
  return element("div", `load ${isOverloaded ? "overloaded" : busy >= FULL * open ? "full" : ""}`, figures, shareBar(busy / open), arrears);
}

function drawLoad() {
  const { weeks, loads } = plan, tables = [];
  const title = (week) => (isDated ? `From ${day(weeks[week])}` : `${weeks[week]} to ${weeks[week + 1]} h`);
  for (let first = 0; first < weeks.length - 1; first += WEEKS_ACROSS) {
    const shown = [...weeks.keys()].slice(first, Math.min(weeks.length - 1, first + WEEKS_ACROSS));
    const columns = shown.map((week) => column(title(week), "week", ([, own]) => loadCell(own[week])));
    tables.push(table([column(units.length ? "Machine or resource" : "Machine", "", ([name]) => name), ...columns], loads, { most: 80 }));
  }
  const isCut = plan.completions.some((end) => end > weeks.at(-1));
  fill(byId("load-list"), [...tables, isCut && element("p", "quiet", `These are the plan's first ${weeks.length - 1} weeks.`)]);
}
