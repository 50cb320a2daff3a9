// The buttons and fields, and the start.
function showPlan(index) {
  plan = readPlan(data.plans[index]);
  press("plans", String(index));
  for (const row of byId("metrics").rows) {
    [...row.cells].forEach((cell, place) => cell.classList.toggle("shown", place === index + 1));
  }
  byId("other-plan").hidden = index === data.best;
  byId("plan-name").textContent = plan.name;
  drawAnswer();
  startChart();
  if (chart.order) follow(chart.order);
  if (plan.changes) drawChanges();
  for (const draw of [drawLateOrders, startOrders, drawLoad, drawPmList, drawMeters, startDispatchLists]) draw();
}

// A name, or a single match, is followed. Several matches are lit.
function search(text) {
  const wanted = bare(text.trim()), found = wanted ? orders.filter((order) => isFound(order, wanted)) : [];
  const one = found.find((order) => bare(order.name) === wanted) ?? (found.length === 1 && found[0]);
  byId("found").textContent = !wanted || one ? "" : found.length ? counted(found.length, "order") : "no such order";
  if (one) return reveal(one);
  follow(null);
  chart.matches = found.length ? new Set(found) : null;
  drawChart();
}

function onChoice(group, action) {
  for (const own of byId(group).querySelectorAll("button")) on(own, "click", () => action(own.value));
}

onChoice("plans", (index) => showPlan(Number(index)));
onChoice("views", (rowsBy) => keepingView(() => setRows(rowsBy)));
onChoice("periods", (period) => showPeriod(period, currentFrame().from));
on(byId("back"), "click", () => showPlan(data.best));
on(byId("earlier"), "click", () => turnPage(-1));
on(byId("later"), "click", () => turnPage(1));
on(byId("zoom-in"), "click", () => zoom(2));
on(byId("zoom-out"), "click", () => zoom(0.5));
on(byId("fold"), "change", ({ target }) => keepingView(() => {
  chart.isFolded = target.checked;
  setScale();
}));
on(byId("colouring"), "change", ({ target }) => {
  setColouring(target.value);
  drawChart();
});
on(byId("find"), "input", ({ target }) => search(target.value));
for (const id of ["order-filter", "order-kind"]) on(byId(id), "input", drawOrders);
for (const id of ["dispatch-for", "dispatch-day"]) on(byId(id), "change", drawDispatchLists);
on(byId("meters"), "toggle", drawMeters);
// Also after printing, during which the chart has no size.
new ResizeObserver(() => scroller.clientWidth && setView(chart.left, chart.length, chart.period)).observe(scroller);

byId("meters").open = meters.length <= MOST_OPEN_METERS;
showPlan(data.best);
