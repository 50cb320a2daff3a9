// The chart's rows: machines and the units of resources, or orders. A bar is a task or its setup.
const ROW_PADDING = 3, HEADING_HEIGHT = 20, TALLEST_STACK = 130, MOST_LEVELS = 40, DEEPEST_INDENT = 4;

// A machine or unit that is kept between a setup and its work shows a line there.
function barsOf(task, hasSetup = true, hasWork = true) {
  const bars = [];
  if (task.setup && hasSetup) bars.push({ task, part: task.setup, level: 0, isKept: hasWork });
  if (hasWork) bars.push({ task, part: task, level: 0 });
  return bars;
}

// Bars that overlap go one below another. A lot keeps to its own level while that is free.
function stack(bars, keepsLots) {
  const ends = [];
  for (const bar of bars) {
    const { start, end } = bar.part, own = keepsLots && bar.task.lot ? (bar.task.lot - 1) % 8 : -1;
    let level = own >= 0 && !(ends[own] > start) ? own : ends.findIndex((time) => !(time > start));
    if (level < 0) level = ends.length < MOST_LEVELS ? ends.length : ends.indexOf(Math.min(...ends));
    ends[(bar.level = level)] = end;
  }
  return Math.max(1, ends.length);
}

function machineRows() {
  const rows = machines.map((machine, index) => ({
    name: machine.name, note: machine.title, outages: machine.outages,
    closed: calendars[machine.calendar].closed,
    bars: plan.lanes[index].flatMap((task) => barsOf(task)),
  }));
  const crew = units.map((unit, index) => ({
    name: unit.name, note: unit.title, isUnit: true,
    closed: calendars[unit.calendar].closed,
    bars: plan.holds[index].flatMap(({ task, setsUp, works }) => barsOf(task, setsUp, works)),
  }));
  return crew.length ? [...rows, { name: "People and tools", isHeading: true, bars: [] }, ...crew] : rows;
}

// In the order in which they start. Parts stand below the first assembly that waits for them.
function orderRows() {
  const rows = [], seen = new Set();
  const waiting = sorted(orders.filter((order) => !order.assemblies.length), startOf, 1).reverse().map((order) => [order, 0]);
  while (waiting.length) {
    const [order, depth] = waiting.pop();
    if (seen.has(order)) continue;
    seen.add(order);
    const name = order.name + (plan.late.has(order) ? " (late)" : "");
    const note = order.product === order.name ? null : order.product;
    rows.push({ name, note, order, indent: Math.min(depth, DEEPEST_INDENT), bars: route(order).flatMap((task) => barsOf(task)) });
    for (const { part } of [...order.parts].reverse()) waiting.push([part, depth + 1]);
  }
  return rows;
}

// Gives rows their places, and notes where each task's own bar is.
function layOut(rows) {
  const single = rows.length > 20 ? 20 : 28, homes = new Map();
  let top = 0, names = 0;
  for (const row of rows) {
    row.bars.sort((a, b) => a.part.start - b.part.start);
    const levels = stack(row.bars, Boolean(row.order));
    row.barHeight = levels === 1 ? single : Math.min(17, TALLEST_STACK / levels);
    row.height = row.isHeading ? HEADING_HEIGHT : Math.round(levels * row.barHeight) + 2 * ROW_PADDING;
    row.top = top;
    top += row.height;
    names = Math.max(names, widthOfName(row));
    for (const bar of row.bars) {
      bar.row = row;
      if (bar.part === bar.task && !row.isUnit) homes.set(bar.task, bar);
    }
  }
  return { rows, homes, names, height: top };
}

const barTop = (bar) => bar.row.top + ROW_PADDING + bar.level * bar.row.barHeight;
