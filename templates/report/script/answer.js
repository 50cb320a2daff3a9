// What the page opens on.
const LINES_IN_CARD = 4;

function card(title, className, lines, more) {
  const rows = lines.map((cells) => element("div", "line", ...cells.map((cell) => element("span", "", ...[cell].flat()))));
  return element("div", `card ${className}`, element("h3", "", title), element("div", "lines", ...rows), more);
}

// On paper only a count of what is left out is worth its place.
function jump(id, text) {
  return Object.assign(element("a", /^\d/.test(text) ? "more" : "more controls", text), { href: `#${id}` });
}

function ordersCard() {
  const late = [...plan.late.keys()], due = (order) => element("span", "quiet", `due ${deadline(order.due)}`);
  if (late.length) {
    const lines = late.slice(0, LINES_IN_CARD).map((order) => [chartLink(order), due(order), element("b", "", span(-slack(order)))]);
    const rest = late.length - lines.length;
    return card(counted(late.length, "late order"), "is-late", lines, jump("late", rest ? `${whole(rest)} more, and why` : "Why"));
  }
  const first = (key, direction) => sorted(orders.filter((order) => key(order) !== null), key, direction).slice(0, LINES_IN_CARD);
  const [title, lines] = hasDueDates
    ? ["Least time to spare", first(slack, 1).map((order) => [chartLink(order), due(order), span(slack(order))])]
    : ["Last to end", first(completion, -1).map((order) => [chartLink(order), "", when(completion(order))])];
  return card(title, "", lines, jump("orders", "All orders"));
}

function bottleneckCard() {
  const lines = plan.busiest.map(([name, share]) => [name, shareBar(share), percent(share)]);
  return lines.length > 0 && card("Bottleneck: share of open hours in use", "bottleneck", lines, jump("load", "Load by week"));
}

function pmCard() {
  if (!machines.some(({ tasks }) => tasks.length)) return null;
  if (!plan.pms.length) return card("Coming PMs", "", [["No PM falls due.", "", ""]]);
  const lines = plan.pms.slice(0, LINES_IN_CARD).map(({ machine, pm, start, work }) => [
    titled({ name: machine.name, title: pm.name }), element("span", "quiet", `takes ${span(work)}`), isDated ? when(start) : `at hour ${figure(start)}`]);
  const rest = plan.pms.length - lines.length;
  const pms = card("Coming PMs", "", lines, jump("maintenance", rest ? `${whole(rest)} more` : "Maintenance list"));
  if (plan.overdue) pms.lastChild.before(element("p", "is-bad", plan.overdue));
  return pms;
}

function changesCard() {
  const sentences = plan.changes.sentences.map((line) => element("span", /^Became late/.test(line) ? "is-bad" : "", line));
  return element("div", "card across", element("h3", "", "Since the previous schedule"), element("p", "", ...sentences, jump("changes", "All changes")));
}

function drawAnswer() {
  Object.assign(byId("alarm"), { hidden: !plan.alarm, textContent: plan.alarm });
  byId("headline").textContent = plan.headline;
  byId("ending").textContent = plan.ending;
  fill(byId("cards"), [ordersCard(), bottleneckCard(), pmCard()]);
  fill(byId("news"), [plan.changes && changesCard()]);
}
