// The plant and its plans, from the rows that `data.py` writes. A task is an operation or a PM.
const { machines, units, calendars } = data;
const orders = data.orders.map((order, index) => ({ ...order, index, items: [], assemblies: [], steps: 0 }));
const operations = data.operations.map(([index, step, lot, quantity], item) => {
  const order = orders[index];
  order.items.push(item);
  order.steps = Math.max(order.steps, step);
  return { order, step, lot, quantity };
});
for (const order of orders) {
  order.lots = new Set(order.items.map((item) => operations[item].lot).filter(Boolean)).size;
  order.parts = (order.parts ?? []).map(([index, step]) => ({ part: orders[index], step }));
  for (const { part } of order.parts) if (part.assemblies.at(-1) !== order) part.assemblies.push(order);
}
const hasDueDates = orders.some((order) => order.due !== null);
const hasProducts = orders.some((order) => order.product !== order.name);

function readPlan(given) {
  const runs = [];
  const lanes = given.lanes.map((lane, index) => lane.map(([item, state, start, end, work, crew, ...rest]) => {
    const machine = machines[index];
    const setup = rest.length ? { start: rest[0], end: rest[1], work: rest[2], crew: rest[3] } : null;
    const task = { machine, item, state, start, end, work, crew, setup, order: null };
    if (item < 0) return Object.assign(task, { pm: machine.tasks[-1 - item] });
    return (runs[item] = Object.assign(task, operations[item]));
  }));
  const changes = given.changes && {
    ...given.changes,
    newOrders: new Set(given.changes.newOrders.map((index) => orders[index])),
    shifts: new Map(given.changes.shifts.map(([index, before, how, turn]) => [orders[index], { before, how, turn }])),
    moves: new Map(given.changes.moves.map(([item, what, before]) => [runs[item], { what, before }])),
  };
  return {
    ...given, lanes, runs, changes,
    tasks: lanes.flat(),
    end: lanes.flat().reduce((latest, task) => Math.max(latest, task.end), 0) || 1,
    holds: given.holds.map((own) => own.map(([machine, place, setsUp, works]) => ({ task: lanes[machine][place], setsUp, works }))),
    late: new Map(given.late.map(([index, reasons]) => [orders[index], reasons])),
    pms: given.pms.map(([machine, place, meter, givenUp]) => Object.assign(lanes[machine][place], { meter, givenUp })),
  };
}

let plan; // the one that is shown

const completion = (order) => plan.completions[order.index];
const slack = (order) => (order.due === null ? null : order.due - completion(order));
const route = (order) => order.items.map((item) => plan.runs[item]);
const startOf = (order) => route(order).reduce((first, task) => Math.min(first, (task.setup ?? task).start), Infinity);
const isInHand = (task) => task.state && task.state !== "frozen";
const crewNames = (crew) => data.crews[crew].map((unit) => units[unit].name).join(", ");
const batchName = (task) => (task.pm ? pmName(task.pm) : task.order.name + (task.lot ? `, lot ${task.lot}` : ""));

// The same lot's step before (-1) or after (1), if it is in the plan.
function neighbour(task, direction) {
  const other = plan.runs[task.item + direction];
  return other?.order === task.order && other.lot === task.lot ? other : null;
}

const partsFor = (task) => task.order.parts.filter(({ step }) => step === task.step).map(({ part }) => part);

function quantityOf(task) {
  if (task.pm) return "";
  if (task.state !== "running") return String(task.quantity);
  return `${Number.isInteger(task.order.quantity) ? Math.ceil(task.quantity) : figure(task.quantity)} left`;
}

function who(task) {
  const working = crewNames(task.crew);
  const others = data.crews[task.setup?.crew ?? 0].filter((unit) => !data.crews[task.crew].includes(unit));
  const setting = others.length ? `setup: ${others.map((unit) => units[unit].name).join(", ")}` : "";
  return [working, setting].filter(Boolean).join("; ");
}

function describeOrder({ name, product, quantity }) {
  return name === product && quantity === 1 ? name : `${name} (${quantity} × ${product})`;
}

function standing(order) {
  const done = `Ends ${when(completion(order))}`;
  if (order.due === null) return done;
  const margin = span(Math.abs(slack(order)));
  return `${done}, due ${deadline(order.due)}${order.isFirm ? " (firm)" : ""}: ${plan.late.has(order) ? `LATE by ${margin}` : `${margin} to spare`}`;
}

// When a machine, or any unit of a crew, is closed. The same hours give the same list.
const closedHours = new Map();
function closedFor(machine, crew) {
  const own = calendars[machine.calendar].closed;
  if (!crew) return own;
  const others = data.crews[crew].map((unit) => units[unit].calendar), key = `${machine.calendar} ${others}`;
  if (!closedHours.has(key)) closedHours.set(key, merged(own.concat(...others.map((index) => calendars[index].closed))));
  return closedHours.get(key);
}
