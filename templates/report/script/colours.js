// What the colours of bars stand for. All are light enough for dark labels, and none but
// lateness is red.
const HUES = [207, 42, 145, 272, 182, 72, 322, 232, 24, 108];
const TONES = ["60% 77%", "42% 66%", "62% 90%"];
const GREY = "#cfd4da", BLUE = "#9ccbee", AMBER = "#ffd666", RED = "#f59a8c", GREEN = "#a5d9b4";
const TIGHT_HOURS = 24;

// Past the colours that can be told apart, those with the least work share one.
function byName(nameOf, nameless) {
  const work = new Map(), most = HUES.length * TONES.length;
  for (const task of plan.runs) if (nameOf(task.order)) work.set(nameOf(task.order), (work.get(nameOf(task.order)) ?? 0) + task.work);
  const names = [...work.keys()].sort((a, b) => work.get(b) - work.get(a)).slice(0, most);
  names.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const kinds = new Map(names.map((name, at) => [name, { name, colour: `hsl(${HUES[at % HUES.length]} ${TONES[Math.floor(at / HUES.length)]})` }]));
  const rest = { name: work.size > most ? "others" : nameless, colour: GREY };
  return { kinds: [...kinds.values(), rest], of: ({ order }) => kinds.get(nameOf(order)) ?? rest };
}

function byRule(choices, choose) {
  const kinds = choices.map(([name, colour]) => ({ name, colour }));
  return { kinds, of: (task) => kinds[choose(task)] };
}

const COLOURINGS = {
  family: () => byName((order) => order.family, "no family"),
  product: () => byName((order) => order.product),
  lateness: () => byRule(
    [["late", RED], ["under a day to spare", AMBER], ["a day or more to spare", GREEN], ["no due date", GREY]],
    ({ order }) => (order.due === null ? 3 : plan.late.has(order) ? 0 : slack(order) < TIGHT_HOURS ? 1 : 2)),
  change: () => byRule(
    [["moved", AMBER], ["new order", BLUE], ["in its place", GREY]],
    (task) => (plan.changes.moves.has(task) ? 0 : plan.changes.newOrders.has(task.order) ? 1 : 2)),
};

// The first is the default.
function usefulColourings() {
  const count = (key) => new Set(orders.map((order) => order[key])).size;
  const useful = { family: count("family") > 1, product: true, lateness: hasDueDates, change: plan.changes };
  const names = Object.keys(useful).filter((name) => useful[name]);
  const isProductPoor = count("product") === 1 || count("product") > HUES.length * TONES.length;
  return !useful.family && isProductPoor && hasDueDates ? [...new Set(["lateness", ...names])] : names;
}
