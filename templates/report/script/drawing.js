// Draws the rows that are in view. All bars that look alike are one path, which keeps the largest
// plans quick, and sharp on paper.
const LAYERS = ["heading", "closed", "rule", "grid", "setup", "work", "pm", "pause", "edge", "late", "frozen", "outage", "in-hand", "link", "due", "cursor"];
const BOLD_NAME = 13.8; // the size at which plain letters are as wide
const TWO_LINES = 32;

class Sheet {
  constructor() {
    this.layers = new Map(LAYERS.map((name) => [name, new Map()]));
    this.texts = [];
  }

  // A look is a colour, "dim", or both.
  add(layer, path, look = "") {
    const paths = this.layers.get(layer);
    if (!paths.has(look)) paths.set(look, []);
    paths.get(look).push(path);
  }

  box(layer, left, top, width, height, look) {
    const wide = Math.round(10 * width) / 10;
    this.add(layer, `M${Math.round(10 * left) / 10} ${top}h${wide}v${height}h${-wide}z`, look);
  }

  shapes() {
    const paths = [...this.layers].flatMap(([layer, looks]) => [...looks].map(([look, own]) => {
      const made = shape("path", { class: layer + (look.startsWith("dim") ? " dim" : ""), d: own.join("") });
      made.style.fill = look.replace(/^dim/, "");
      return made;
    }));
    return paths.concat(this.texts);
  }
}

function extent(frame, start, end) {
  const left = Math.max(frame.names, frame.x(start));
  return [left, Math.max(1, Math.min(frame.width + 2, frame.x(end)) - left)];
}

// A setup of less than half a pixel is left out, or it would hide the work beside it.
function drawBar(sheet, frame, bar) {
  if (bar.part !== bar.task && !bar.row.isUnit && !bar.task.state && (bar.part.end - bar.part.start) * frame.perHour < 0.5) return;
  const { task, part, row } = bar, dim = chart.isLit(task) ? "" : "dim";
  const [left, width] = extent(frame, part.start, part.end);
  const seen = [Math.max(part.start, frame.from), Math.min(part.end, frame.to)];
  const top = barTop(bar), height = row.barHeight - (row.barHeight < 19 && row.barHeight > 5);
  // A setup is all that a setter does, so there it is as tall as work.
  const inset = row.isUnit ? 0 : height / 4;
  if (part !== task) sheet.box("setup", left, top + inset, width, height - 2 * inset, dim);
  else if (task.pm) sheet.box("pm", left, top, Math.max(2, width), height, dim);
  else sheet.box("work", left, top, width, height, dim + chart.colouring.of(task).colour);
  if (width > 3 && part.end - part.start - part.work > 0.001) {
    for (const pause of [closedFor(task.machine, part.crew), task.machine.outages].flatMap((own) => within(own, ...seen))) {
      const [from, length] = extent(frame, ...pause);
      if (length > 1) sheet.box("pause", from, top, length, height, task.pm ? "dim" : "");
    }
  }
  if (isInHand(task) && part === (task.setup ?? task) && part.start >= frame.from) {
    sheet.add("in-hand", `M${frame.x(part.start)} ${top - 2}h11l-11 11z`, dim);
  }
  if (task.state) sheet.box("frozen", left, top - 2, width, 3, dim);
  if (part !== task && !row.isUnit) return;
  if (width > 3) sheet.box("edge", left, top, width, height, dim);
  if (part === task && plan.late.has(task.order)) sheet.box("late", left, top + height - 1, width, 3, dim);
  if (width < 9) return;
  const [from, room] = outside(row.outages ?? [], ...seen).map((own) => extent(frame, ...own)).sort((a, b) => b[1] - a[1])[0] ?? [left, 0];
  const indent = isInHand(task) && !task.setup && room > 50 ? 6 : 0;
  sheet.texts.push(...barLabels(bar, from + indent, top, room - indent, height, `label ${task.pm || part !== task ? "on-dark" : ""} ${dim}`));
}

function drawRow(sheet, frame, row) {
  const { top, height } = row;
  sheet.add("rule", `M0 ${top + height - 0.5}H${frame.width}`);
  if (row.isHeading) sheet.box("heading", 0, top, frame.width, height);
  for (const window of row.isHeading ? [] : within(row.closed ?? frame.scale.folded, frame.from, frame.to)) {
    const [left, width] = extent(frame, ...window);
    if (width > 1) sheet.box("closed", left, top, width, height);
  }
  for (const bar of row.bars) {
    if (bar.part.end >= frame.from && bar.part.start <= frame.to) drawBar(sheet, frame, bar);
    if (bar.isKept && bar.part.end < bar.task.start && bar.task.start > frame.from && bar.part.end < frame.to) {
      const [left, width] = extent(frame, bar.part.end, bar.task.start);
      sheet.box("setup", left, barTop(bar) + row.barHeight / 2 - 1, width, 2, chart.isLit(bar.task) ? "" : "dim");
    }
  }
  for (const window of within(row.outages ?? [], frame.from, frame.to)) {
    const [left, width] = extent(frame, ...window);
    sheet.box("outage", left, top + 1, Math.max(3, width), height - 3);
    if (width > 38) sheet.texts.push(shape("text", { class: "down", x: left + width / 2, y: top + height / 2 + 3 }, "DOWN"));
  }
  if (row.order && row.order.due !== null && row.order.due >= frame.from && row.order.due <= frame.to) {
    sheet.add("due", `M${frame.x(row.order.due)} ${top + height}v${6 - height}l-4 -6h8l-4 6`);
  }
  drawName(sheet, frame, row);
}

function widthOfName({ name, note, indent, height }) {
  const first = textWidth(name, BOLD_NAME) + (indent ? 18 + 10 * indent : 0), second = note ? textWidth(note, 10) : 0;
  return 18 + (height >= TWO_LINES ? Math.max(first, second) : first + 5 + second);
}

function drawName(sheet, frame, row) {
  const x = 8 + 10 * (row.indent ?? 0), y = row.top + Math.min(row.height, 34) / 2 + 4;
  const hasTwoLines = row.note && row.height >= TWO_LINES;
  const name = shortenedInside((row.indent ? "↳ " : "") + row.name, BOLD_NAME, frame.names - x - 4);
  const text = shape("text", { class: row.isHeading ? "row-heading" : "row-name", x, y: y - 6 * Boolean(hasTwoLines) }, name);
  text.append(shape("title", {}, titled({ name: row.name, title: row.note })));
  sheet.texts.push(text);
  if (!row.note) return;
  const left = hasTwoLines ? x : x + textWidth(name, BOLD_NAME) + 5;
  sheet.texts.push(shape("text", { class: "row-note", x: left, y: y + 7 * Boolean(hasTwoLines) }, shortened(row.note, 10, frame.names - left - 4)));
}

// From the end of one task to the start of the one that waits for it.
function drawLinks(sheet, frame, order, hasSteps) {
  const link = (from, to) => {
    if (to.start < frame.from || from.end > frame.to) return;
    const [left, right] = [from.end, to.start].map((time) => Math.min(frame.width + 9, Math.max(frame.names, frame.x(time))));
    const [above, below] = [from, to].map((task) => chart.layout.homes.get(task)).map((bar) => barTop(bar) + bar.row.barHeight / 2);
    sheet.add("link", `M${left} ${above}V${below}H${right}`);
  };
  const tasks = route(order);
  for (const task of hasSteps ? tasks : []) if (neighbour(task, 1)) link(task, neighbour(task, 1));
  for (const { part, step } of order.parts) {
    const waiting = tasks.filter((task) => task.step === step).sort((a, b) => a.start - b.start)[0];
    link(route(part).reduce((last, task) => (task.end > last.end ? task : last)), waiting);
  }
}

// The rows from `top` down, under their axis.
function drawRows(frame, top, height) {
  const { rows } = chart.layout, sheet = new Sheet(), marks = marksOf(frame), bottom = top + height;
  for (const { x, isMain } of marks) if (isMain) sheet.add("grid", `M${x} ${top}V${bottom}`);
  for (let at = firstWhere(rows, (row) => row.top + row.height > top); rows[at]?.top < bottom; at++) {
    drawRow(sheet, frame, rows[at]);
    if (rows[at].order?.parts.length && !chart.followed) drawLinks(sheet, frame, rows[at].order, false);
  }
  for (const order of chart.followed ?? []) drawLinks(sheet, frame, order, true);
  const due = chart.order?.due ?? null;
  if (due !== null && due >= frame.from && due <= frame.to) sheet.add("due", `M${frame.x(due)} ${bottom}V${top + 8}l-5 -8h10l-5 8`);
  const cursor = chart.cursor?.part;
  if (cursor && cursor.end >= frame.from && cursor.start <= frame.to) {
    const [left, width] = extent(frame, cursor.start, cursor.end);
    sheet.box("cursor", left - 1, barTop(chart.cursor) - 1, width + 2, chart.cursor.row.barHeight + 2);
  }
  const picture = shape("svg", { class: "chart", viewBox: `0 0 ${frame.width} ${height + AXIS_HEIGHT}` });
  picture.append(fill(shape("g", { transform: `translate(0 ${AXIS_HEIGHT - top})` }), sheet.shapes()), drawAxis(frame, marks));
  return picture;
}
