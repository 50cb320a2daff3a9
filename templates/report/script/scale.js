// The time axis. Where most of the shop is closed it is folded: to a seam while nothing runs, and
// to a fifth while a few machines work on.
const IDLE = { closedShare: 0.5, factor: 0.03, longest: 1 };
const THIN = { closedShare: 0.7, factor: 0.2, longest: 3 };

// Ovens and subcontractors keep other hours than the shop, so they have no say.
function closedForShare(share) {
  const single = machines.filter((machine) => machine.holds === 1);
  const voters = single.length ? single : machines, counts = new Map(), windows = [];
  for (const { calendar } of voters) counts.set(calendar, (counts.get(calendar) ?? 0) + 1);
  const edges = [...counts].flatMap(([index, count]) => calendars[index].closed.flatMap(([start, end]) => [[start, count], [end, -count]]));
  let closed = 0, since = 0;
  for (const [time, change] of edges.sort((a, b) => a[0] - b[0])) {
    if (closed >= share * voters.length) windows.push([since, time]);
    closed += change;
    since = time;
  }
  return merged(windows);
}

function workingHours() {
  const spans = new Map();
  for (const task of plan.tasks) {
    for (const { start, end, crew } of task.setup ? [task.setup, task] : [task]) {
      const closed = closedFor(task.machine, crew);
      if (!spans.has(closed)) spans.set(closed, []);
      spans.get(closed).push([start, end]);
    }
  }
  return merged([...spans].flatMap(([closed, own]) => merged(own).flatMap((window) => outside(closed, ...window))));
}

function findFolds() {
  const working = workingHours();
  const idle = closedForShare(IDLE.closedShare).flatMap((window) => outside(working, ...window));
  const thin = closedForShare(THIN.closedShare).flatMap((window) => within(working, ...window));
  const folded = (windows, { factor, longest }) => windows.map(([start, end]) => ({ start, end, length: Math.min(longest, factor * (end - start)) }));
  return [...folded(idle, IDLE), ...folded(thin, THIN)].sort((a, b) => a.start - b.start);
}

// A place is a distance along the axis, in unfolded hours.
function makeScale(folds) {
  const knots = [[0, 0]];
  for (const { start, end, length } of folds) {
    const [time, place] = knots.at(-1);
    knots.push([start, place + start - time], [end, place + start - time + length]);
  }
  const convert = (from, to) => (value) => {
    const at = Math.max(1, firstWhere(knots, (knot) => knot[from] > value));
    const before = knots[at - 1], after = knots[at];
    const slope = after && value > 0 ? (after[to] - before[to]) / (after[from] - before[from]) : 1;
    return before[to] + slope * (value - before[from]);
  };
  return { place: convert(0, 1), time: convert(1, 0), folded: merged(folds.map(({ start, end }) => [start, end])) };
}
