// Stretches of time, each a pair of start and end.

// The first place at which `isPast` holds. It must hold from there on.
function firstWhere(list, isPast) {
  let low = 0, high = list.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isPast(list[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

function merged(windows) {
  const result = [];
  for (const [start, end] of [...windows].sort((a, b) => a[0] - b[0])) {
    const last = result.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else if (start < end) result.push([start, end]);
  }
  return result;
}

// The parts of merged windows between start and end.
function within(windows, start, end) {
  const parts = [];
  for (let at = firstWhere(windows, (own) => own[1] > start); windows[at]?.[0] < end; at++) {
    parts.push([Math.max(start, windows[at][0]), Math.min(end, windows[at][1])]);
  }
  return parts;
}

// What merged holes leave of the time from start to end.
function outside(holes, start, end) {
  const parts = [];
  for (const [from, to] of [...within(holes, start, end), [end, end]]) {
    if (from > start) parts.push([start, from]);
    start = to;
  }
  return parts;
}
