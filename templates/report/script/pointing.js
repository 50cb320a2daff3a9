// The chart under the mouse, a finger and the keyboard.
const details = byId("details");

function barDetails({ task, part }) {
  const { order, machine } = task, paused = part.end - part.start - part.work, move = plan.changes?.moves.get(task);
  const what = task.pm ? pmName(task.pm) : `${describeOrder(order)}${task.lot ? `, lot ${task.lot}` : ""}, step ${task.step} of ${order.steps}`;
  return [
    part === task ? what : `Setup for ${what}`,
    `on ${titled(machine)}${part.crew ? `, with ${crewNames(part.crew)}` : ""}`,
    `${when(part.start)} to ${when(part.end)}`,
    `Takes ${duration(part.work)}${paused > 0.001 ? `, and pauses for ${duration(paused)}` : ""}`,
    task.state && (task.state === "frozen" ? "Frozen" : `In hand: ${task.state}`),
    move && `Moved: ${move.what}`,
    task.pm ? meterAtStop(task) : standing(order),
  ].filter(Boolean).join("\n");
}

function showDetails(bar, x) {
  details.hidden = !bar;
  if (!bar) return;
  details.textContent = barDetails(bar);
  const box = scroller.getBoundingClientRect(), { offsetWidth, offsetHeight } = details;
  const top = box.top + AXIS_HEIGHT + barTop(bar) - scroller.scrollTop, bottom = top + bar.row.barHeight;
  const left = x ?? box.left + Math.max(0, currentFrame().x(bar.part.start));
  details.style.left = `${Math.max(4, Math.min(left, innerWidth - offsetWidth - 20))}px`;
  details.style.top = `${bottom + offsetHeight + 10 < innerHeight ? bottom + 6 : top - offsetHeight - 6}px`;
}

// The nearest within a few pixels, since a bar may be thinner than one.
function barAt({ clientX, clientY }) {
  const box = scroller.getBoundingClientRect(), frame = currentFrame(), { rows } = chart.layout;
  const x = clientX - box.left - scroller.clientLeft, down = clientY - box.top - scroller.clientTop - AXIS_HEIGHT;
  const y = down + scroller.scrollTop, row = rows[firstWhere(rows, (own) => own.top + own.height > y)];
  let best = null, least = 4;
  for (const bar of row && x >= frame.names && down >= 0 ? row.bars : []) {
    const across = Math.max(0, frame.x(bar.part.start) - x, x - frame.x(bar.part.end));
    const distance = across + Math.max(0, barTop(bar) - y, y - barTop(bar) - row.barHeight);
    if (distance < least) [best, least] = [bar, distance];
  }
  return best;
}

function toggle(bar) {
  const order = bar?.task.order ?? null;
  follow(order === chart.order ? null : order);
}

function nearestIn(row, time) {
  const distance = ({ part }) => Math.max(part.start - time, time - part.end);
  return row.bars.reduce((best, bar) => (distance(bar) < distance(best) ? bar : best));
}

function moveCursor(key) {
  const rows = chart.layout.rows.filter((row) => row.bars.length), from = chart.cursor;
  if (!from) return nearestIn(rows.find((row) => row.top >= scroller.scrollTop) ?? rows[0], currentFrame().from);
  const { bars } = from.row, along = { ArrowLeft: -1, ArrowRight: 1 }[key], across = { ArrowUp: -1, ArrowDown: 1 }[key];
  if (along) return bars[bars.indexOf(from) + along] ?? from;
  if (!across) return bars.at(key === "Home" ? 0 : -1);
  const row = rows[rows.indexOf(from.row) + across];
  return row ? nearestIn(row, (from.part.start + from.part.end) / 2) : from;
}

function onChartKey(event) {
  const { key } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (key.startsWith("Arrow") || key === "Home" || key === "End") {
    const bar = (chart.cursor = moveCursor(key)), { from, to } = currentFrame();
    scrollToRow(bar.row);
    if (bar.part.end <= from || bar.part.start >= to) bringIntoView(bar.part.start, bar.part.start);
    else drawChart();
  } else if (key === "Enter" || key === " ") toggle(chart.cursor);
  else if (key === "Escape") follow((chart.cursor = null));
  else if (["+", "=", "-"].includes(key)) zoom(key === "-" ? 0.5 : 2);
  else if (key === "PageUp" || key === "PageDown") turnPage(key === "PageUp" ? -1 : 1);
  else return;
  showDetails(chart.cursor);
  event.preventDefault();
}

on(scroller, "keydown", onChartKey);
on(scroller, "mousemove", (event) => showDetails(barAt(event), event.clientX));
on(scroller, "mouseleave", () => showDetails(null));
on(scroller, "blur", () => {
  showDetails(null);
  if (!chart.cursor) return;
  chart.cursor = null;
  drawChart();
});
on(byId("chart"), "click", (event) => toggle(barAt(event)));
on(window, "scroll", () => showDetails(chart.cursor));
on(scroller, "scroll", () => {
  if (!scroller.clientWidth || chart.drawnAt === `${scroller.scrollLeft} ${scroller.scrollTop}`) return;
  // The browser rounds to whole pixels, which is no wish to leave the day or week.
  if (Math.abs(scroller.scrollLeft - scrollFor(chart.left)) <= 1.5) drawChart();
  else setView((scroller.scrollLeft * chart.length) / trackWidth(), chart.length);
});
on(scroller, "wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  const x = event.clientX - scroller.getBoundingClientRect().left - namesWidth(scroller.clientWidth);
  zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, Math.max(0, x / trackWidth()));
}, { passive: false });
