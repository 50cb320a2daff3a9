// The table of all orders, an order's route and reasons, and the lists of late and changed orders.
const sorting = { name: hasDueDates ? "Slack" : "Planned end", direction: 1 };
const ORDER_FILTERS = {
  "all orders": () => true,
  late: (order) => plan.late.has(order),
  "on time": (order) => order.due !== null && !plan.late.has(order),
  firm: (order) => order.isFirm,
  "in hand or frozen": (order) => route(order).some((task) => task.state),
  changed: (order) => plan.changes?.shifts.has(order) || plan.changes?.newOrders.has(order),
};

const lateClass = (order) => (plan.late.has(order) ? "late-row" : "");
const stateBadge = ({ state }) => state && badge(state === "frozen" ? "frozen" : "in-hand", state);
const bare = (text) => text.replaceAll("\u200e", "").toLowerCase();
const isFound = (order, wanted) => [order.name, order.product, order.family ?? ""].some((text) => bare(text).includes(wanted));

function showInChart(order) {
  reveal(order);
  byId("gantt").scrollIntoView();
  scroller.focus({ preventScroll: true });
}

const chartLink = (order) => [button("link", order.name, () => showInChart(order)), order.isFirm && badge("firm")];

function orderCard(order) {
  const tasks = route(order), parts = [...new Set(order.parts.map(({ part }) => part))];
  const related = (title, own) => own.length > 0 && fill(element("p"), [title, ...own.flatMap((other, at) => [at ? ", " : " ", chartLink(other)[0]])]);
  const steps = table([
    ...ifAny(tasks, (task) => task.lot, column("Lot", "number", (task) => String(task.lot))),
    column("Step", "number", (task) => String(task.step)),
    column("Machine", "", (task) => [titled(task.machine), stateBadge(task)]),
    column("Qty", "number", quantityOf),
    column("Start", "time", (task) => when(task.start)),
    column("End", "time", (task) => when(task.end)),
    column("Run (h)", "number", (task) => figure(task.work)),
    ...ifAny(tasks, who, column("Who", "", who)),
  ], tasks, { most: 20 });
  const story = element("div", "story", element("h3", "", describeOrder(order)), element("p", lateClass(order), `${standing(order)}.`),
    order.release > 0 && element("p", "", `Released ${when(order.release)}.`),
    related("Waits for:", parts), related("Goes into:", order.assemblies),
    plan.late.has(order) && fill(element("ul"), plan.late.get(order).map((line) => element("li", "", line))));
  return element("div", "order-card", story, steps);
}

function routeLink(order) {
  const link = button("link", order.name, () => {
    const row = link.closest("tr"), wasOpen = link.getAttribute("aria-expanded") === "true";
    link.setAttribute("aria-expanded", !wasOpen);
    if (wasOpen) return row.nextSibling.remove();
    const card = orderCard(order);
    card.firstChild.append(button("controls", "Show in the chart", () => showInChart(order)));
    row.after(wideRow("opened", row.cells.length, card));
  });
  link.setAttribute("aria-expanded", false);
  return [link, order.isFirm && badge("firm"), route(order).some((task) => task.state === "running") && badge("in-hand", "running")];
}

function slackCell(order) {
  if (order.due === null) return "";
  return plan.late.has(order) ? element("b", "", `${span(-slack(order))} late`) : span(slack(order));
}

function orderColumns() {
  const shift = (order) => plan.changes.shifts.get(order);
  const change = (order) => (plan.changes.newOrders.has(order) ? "new" : shift(order)?.how);
  return [
    column("Order", "", routeLink, { key: (order) => order.name }),
    ...(hasProducts ? [column("Product", "", (order) => order.product, { key: (order) => order.product })] : []),
    ...ifAny(orders, (order) => order.family, column("Family", "", (order) => order.family, { key: (order) => order.family })),
    column("Qty", "number", (order) => String(order.quantity), { key: (order) => order.quantity }),
    ...ifAny(orders, (order) => order.lots, column("Lots", "number", (order) => String(order.lots || ""), { key: (order) => order.lots })),
    ...ifAny(orders, (order) => order.parts.length, column("Goes into", "", (order) => listed(order.assemblies.map(({ name }) => name)), { key: (order) => order.assemblies[0]?.name ?? null })),
    ...(hasDueDates ? [column("Due", "time", (order) => deadline(order.due), { key: (order) => order.due })] : []),
    column("Planned end", "time", (order) => when(completion(order)), { key: completion }),
    ...(hasDueDates ? [column("Slack", "number", slackCell, { key: slack })] : []),
    ...(plan.changes ? [column("Change", "number", change, { key: (order) => (shift(order) ? completion(order) - shift(order).before : 0) })] : []),
  ];
}

function drawOrders() {
  const columns = orderColumns(), wanted = bare(byId("order-filter").value.trim()), passes = ORDER_FILTERS[byId("order-kind").value];
  const found = orders.filter((order) => passes(order) && isFound(order, wanted));
  const at = columns.findIndex(({ name }) => name === sorting.name);
  const sorter = (own) => button("sort controls", own.name, () => {
    Object.assign(sorting, { direction: sorting.name === own.name ? -sorting.direction : 1, name: own.name });
    drawOrders();
    byId("order-list").querySelector("[aria-sort] button").focus();
  });
  // Browsers repeat a table's head on every page, but not the buttons in it.
  const heading = (own) => element("span", "", sorter(own), element("span", "on-paper", own.name));
  const made = table(columns, sorted(found, columns[at].key, sorting.direction), { most: 50, rowClass: lateClass, heading });
  made.style.maxWidth = `min(100%, ${Math.max(760, 190 * columns.length)}px)`;
  made.querySelectorAll("th")[at].setAttribute("aria-sort", sorting.direction > 0 ? "ascending" : "descending");
  byId("order-count").textContent = (found.length < orders.length ? `${whole(found.length)} of ` : "") + counted(orders.length, "order");
  byId("order-list").replaceChildren(made);
}

function startOrders() {
  const choice = byId("order-kind"), chosen = choice.value;
  const useful = Object.keys(ORDER_FILTERS).filter((name) => orders.some(ORDER_FILTERS[name]));
  fill(choice, useful.map((name) => new Option(name, name, false, name === chosen))).hidden = useful.length < 2;
  drawOrders();
}

function drawLateOrders() {
  byId("late").hidden = byId("to-late").hidden = !plan.late.size;
  byId("late-list").replaceChildren(table([
    column("Order", "", chartLink),
    column("Due", "time", (order) => deadline(order.due)),
    column("Planned end", "time", (order) => when(completion(order))),
    column("Late by", "number", (order) => span(-slack(order))),
    column("Why", "wide", (order) => plan.late.get(order).map((line) => element("div", "", line))),
  ], [...plan.late.keys()], { most: 8 }));
}

function drawChanges() {
  const { shifts, moves } = plan.changes;
  const ends = table([
    column("Order", "", chartLink),
    ...(hasDueDates ? [column("Due", "time", (order) => deadline(order.due))] : []),
    column("Ended before", "time", (order) => when(shifts.get(order).before)),
    column("Ends now", "time", (order) => when(completion(order))),
    column("Change", "time", (order) => shifts.get(order).how),
    column("", "time", (order) => element("b", "", shifts.get(order).turn)),
  ], [...shifts.keys()], { most: 12, rowClass: lateClass });
  const moved = table([
    column("Order", "", (task) => [chartLink(task.order)[0], task.lot && `, lot ${task.lot}`]),
    column("Step", "number", (task) => String(task.step)),
    column("Change", "", (task) => moves.get(task).what),
    column("Start before", "time", (task) => when(moves.get(task).before)),
    column("Start now", "time", (task) => when(task.start)),
  ], [...moves.keys()], { most: 12, groupOf: (task) => titled(task.machine) });
  fill(byId("change-list"), [
    element("div", "", element("h3", "", "Orders that end at another time"), shifts.size ? ends : element("p", "", "None.")),
    element("div", "", element("h3", "", "Operations that moved, by machine"), moves.size ? moved : element("p", "", "None.")),
  ]);
}
