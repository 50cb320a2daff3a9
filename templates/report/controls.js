// What is shown, and the events that change it.
const shown = { plan: data.best, view: "machine" };
const details = byId("details");

function press(group, isPressed) {
  [...byId(group).children].forEach((button, place) => button.setAttribute("aria-pressed", isPressed(button, place)));
}

function showOrder(order) {
  const plan = plans[shown.plan];
  highlight(order);
  byId("route").textContent = order === undefined
    ? "Click a bar to follow its order. Arrow keys move along a row. Ctrl and the mouse wheel zoom."
    : `${describeOrder(order)}: ${plan.routes[order].map((task) => machines[task.machine].name).join(" → ")}. ${standing(plan, order)}.`;
}

function showChart() {
  press("views", (button) => button.value === shown.view);
  details.hidden = true;
  drawChart(plans[shown.plan], shown.view);
  showOrder(chart.chosen);
}

function showPlan(index) {
  const plan = plans[(shown.plan = index)];
  press("plans", (_, place) => place === index);
  for (const row of byId("metrics").rows) {
    [...row.cells].forEach((cell, place) => cell.classList.toggle("shown", place === index + 1));
  }
  document.querySelector(".plan-name").textContent = plan.name;
  showChart();
  for (const draw of [drawLateOrders, drawMeters, drawDispatchList, drawPmList]) draw(plan);
}

function reveal(order) {
  showOrder(order);
  byId("gantt").scrollIntoView();
  chart.marks[order].find((mark) => mark.matches(".work")).scrollIntoView({ block: "nearest", inline: "center" });
}

function showDetails(mark, x) {
  const facts = chart.facts.get(mark);
  details.hidden = !facts;
  if (!facts) return;
  details.textContent = facts.details();
  const box = mark.getBoundingClientRect(), { offsetWidth, offsetHeight } = details;
  details.style.left = `${Math.max(4, Math.min(x ?? box.left, innerWidth - offsetWidth - 20))}px`;
  details.style.top = `${box.bottom + offsetHeight + 10 < innerHeight ? box.bottom + 6 : box.top - offsetHeight - 6}px`;
}

function toggleOrder(mark) {
  const order = chart.facts.get(mark)?.order ?? undefined;
  showOrder(order === chart.chosen ? undefined : order);
}

function neighbour(bar, direction) {
  let next = bar[direction];
  while (next && !next.matches(".bar")) next = next[direction];
  return next;
}

const on = (target, kind, action, options) => target.addEventListener(kind, action, options);
[...byId("plans").children].forEach((button, place) => on(button, "click", () => showPlan(place)));
for (const button of byId("views").children) {
  on(button, "click", () => {
    shown.view = button.value;
    showChart();
  });
}
on(byId("zoom-in"), "click", () => setZoom(chart.zoom * 2));
on(byId("zoom-out"), "click", () => setZoom(chart.zoom / 2));
on(byId("zoom-fit"), "click", () => setZoom(1));
on(chart.scroller, "scroll", drawAxis);
on(chart.scroller, "wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  const pivot = event.clientX - chart.scroller.getBoundingClientRect().left - namesWidth();
  setZoom(chart.zoom * (event.deltaY < 0 ? 1.3 : 1 / 1.3), pivot);
}, { passive: false });
on(window, "resize", fitToZoom);
on(chart.root, "mouseover", (event) => showDetails(event.target, event.clientX));
on(chart.root, "focusin", (event) => showDetails(event.target));
for (const kind of ["mouseleave", "focusout"]) on(chart.root, kind, () => (details.hidden = true));
on(chart.root, "click", (event) => toggleOrder(event.target));
on(chart.root, "keydown", (event) => {
  const direction = { ArrowRight: "nextSibling", ArrowLeft: "previousSibling" }[event.key];
  if (direction) neighbour(event.target, direction)?.focus();
  else if (event.key === "Enter" || event.key === " ") toggleOrder(event.target);
  else if (event.key === "Escape") showOrder(undefined);
  else return;
  event.preventDefault();
});
on(byId("late-list"), "click", ({ target }) => target.dataset.order && reveal(Number(target.dataset.order)));
byId("order-names").append(...orders.map((order) => new Option(order.name)));
on(byId("find"), "input", ({ target }) => {
  const order = orders.findIndex(({ name }) => name.toLowerCase() === target.value.trim().toLowerCase());
  order < 0 ? showOrder(undefined) : reveal(order);
});
for (const button of document.querySelectorAll("button[data-print]")) {
  on(button, "click", () => {
    document.body.dataset.print = button.dataset.print;
    print();
  });
}
on(window, "afterprint", () => delete document.body.dataset.print);
showPlan(shown.plan);
