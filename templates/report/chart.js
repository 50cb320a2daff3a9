// The Gantt chart. Bars are placed in percent, so that zooming only changes one width.
const chart = { root: byId("chart"), scroller: byId("scroller"), facts: new WeakMap(), zoom: 1 };
const LETTER_WIDTH = 6.5;
const TICK_WIDTH = 88;

function placed(className, start, end) {
  const made = element("div", className);
  made.style.left = `${(100 * start) / chart.end}%`;
  if (end !== undefined) made.style.width = `${(100 * (end - start)) / chart.end}%`;
  return made;
}

function addLane(name, className = "") {
  const lane = element("div", `lane ${className}`);
  const label = element("div", "lane-name", name);
  label.title = name;
  lane.append(label, element("div", "track"));
  chart.root.append(lane);
  return lane.lastChild;
}

function addMark(track, mark, order, details) {
  chart.facts.set(mark, { order, details });
  if (order !== null) chart.marks[order].push(mark);
  track.append(mark);
}

function taskDetails(plan, task, isSetup) {
  const { start, end, work } = isSetup ? task.setup : task;
  const what = task.order === null ? "PM" : `${describeOrder(task.order)}, step ${task.step} of ${orders[task.order].steps}`;
  const paused = end - start - work > 0.001 ? `, paused ${duration(end - start - work)} while closed` : "";
  return [
    isSetup ? `Setup for ${what}` : what,
    `on ${machines[task.machine].label}`,
    `${when(start)} to ${when(end)}`,
    `Takes ${duration(work)}${paused}`,
    task.order === null ? `Hour meter at ${figure(task.meter)} h` : standing(plan, task.order),
  ].join("\n");
}

function addTask(track, plan, task, name) {
  const late = plan.late.has(task.order);
  if (task.setup) {
    const setup = placed("bar setup", task.setup.start, task.setup.end);
    addMark(track, setup, task.order, () => taskDetails(plan, task, true));
  }
  const bar = placed(task.order === null ? "bar pm" : `bar work${late ? " late" : ""}`, task.start, task.end);
  bar.setAttribute("role", "button");
  bar.setAttribute("aria-label", name);
  bar.setAttribute("aria-describedby", "details");
  chart.labels.push({ bar, text: late ? `${name}!` : name, hours: task.end - task.start, shown: false });
  addMark(track, bar, task.order, () => taskDetails(plan, task, false));
}

function addDue(track, plan, order) {
  const { due } = orders[order];
  if (due === null) return;
  const kind = plan.late.has(order) ? "late" : due > chart.end ? "beyond" : "";
  const mark = placed(`due ${kind}`, Math.min(chart.end, Math.max(0, due)));
  const together = () => orders.flatMap((other, index) => (other.due === due ? [index] : []));
  addMark(track, mark, order, () => {
    const names = together().map((index) => orders[index].name + (plan.late.has(index) ? " (late)" : ""));
    return `Due ${deadline(due)}\n${names.slice(0, 20).join(", ")}${names.length > 20 ? " …" : ""}`;
  });
}

function drawByMachine(plan) {
  if (orders.some((order) => order.due !== null)) {
    const track = addLane("Due dates");
    // Late orders go last, so that they lie on top of others with the same date.
    const indexes = [...orders.keys()].sort((a, b) => plan.late.has(a) - plan.late.has(b));
    for (const order of indexes) addDue(track, plan, order);
  }
  plan.lanes.forEach((tasks, machine) => {
    const track = addLane(machines[machine].label);
    for (const task of tasks) addTask(track, plan, task, task.order === null ? "PM" : orders[task.order].name);
    for (const [from, to] of closedBetween(machine, 0, chart.end)) track.append(placed("closed", from, to));
  });
}

function drawByOrder(plan) {
  plan.routes.forEach((tasks, order) => {
    const track = addLane(orders[order].name + (plan.late.has(order) ? " (late)" : ""));
    let arrival = orders[order].release;
    for (const task of tasks) {
      addTask(track, plan, task, machines[task.machine].name);
      for (const [from, to] of closedBetween(task.machine, arrival, task.end)) track.append(placed("closed", from, to));
      arrival = task.end;
    }
    addDue(track, plan, order);
  });
}

function drawChart(plan, view) {
  // A due date far past the end of the work would squeeze all the bars.
  const near = orders.map((order) => order.due ?? 0).filter((due) => due < 1.3 * plan.end);
  chart.end = 1.01 * near.reduce((latest, due) => Math.max(latest, due), plan.end);
  chart.marks = orders.map(() => []);
  chart.labels = [];
  chart.rules = element("div");
  chart.rules.id = "rules";
  chart.root.replaceChildren(chart.rules);
  chart.axis = addLane("", "axis");
  (view === "machine" ? drawByMachine : drawByOrder)(plan);
  chart.meanHours = chart.labels.reduce((sum, label) => sum + label.hours, 0) / chart.labels.length;
  // Tab goes from row to row, and the arrow keys go along a row.
  for (const track of chart.root.querySelectorAll(".track")) {
    track.querySelectorAll(".bar").forEach((bar, place) => (bar.tabIndex = place ? -1 : 0));
  }
  fitToZoom();
}

const trackWidth = () => chart.axis.clientWidth || 1;
const namesWidth = () => chart.axis.previousSibling.offsetWidth;

function fitToZoom() {
  const pixelsPerHour = trackWidth() / chart.end;
  chart.root.classList.toggle("dense", chart.labels.length > 1000 && chart.meanHours * pixelsPerHour < 8);
  for (const label of chart.labels) {
    const fits = label.hours * pixelsPerHour >= label.text.length * LETTER_WIDTH + 4;
    if (fits !== label.shown) label.bar.replaceChildren(...(fits ? [element("span", "", label.text)] : []));
    label.shown = fits;
  }
  drawAxis();
}

function tickStep(least) {
  if (data.starts !== null) {
    return [1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48].find((step) => step >= least) ?? 168 * Math.ceil(least / 168);
  }
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((step) => step * power).find((step) => step >= least);
}

// Only the ticks in and near the window, however far the zoom goes.
function drawAxis() {
  const hoursPerPixel = chart.end / trackWidth();
  const step = tickStep(TICK_WIDTH * hoursPerPixel);
  const { scrollLeft, clientWidth } = chart.scroller;
  const sinceMonday = data.starts === null ? 0 : data.starts / MS_PER_HOUR - 96;
  const from = Math.max(0, (scrollLeft - clientWidth) * hoursPerPixel);
  const to = Math.min(chart.end, (scrollLeft + 2 * clientWidth) * hoursPerPixel);
  const ticks = [];
  for (let count = Math.ceil((from + sinceMonday) / step); count * step - sinceMonday <= to; count++) {
    ticks.push(count * step - sinceMonday);
  }
  chart.axis.replaceChildren(...ticks.map((time) => {
    const date = data.starts === null ? null : dateAt(time);
    const text = !date ? `${Number(time.toPrecision(9))} h` : clock(date) === "00:00" ? day(date) : `${DAYS[date.getUTCDay()]} ${clock(date)}`;
    return Object.assign(placed("tick", time), { textContent: text });
  }));
  const due = chart.chosen === undefined ? null : orders[chart.chosen].due;
  chart.rules.replaceChildren(...ticks.map((time) => placed("", time)), ...(due === null ? [] : [placed("deadline", due)]));
}

// `pivot` is the pixel of the track's window that stays where it is.
function setZoom(zoom, pivot = (chart.scroller.clientWidth - namesWidth()) / 2) {
  const share = (chart.scroller.scrollLeft + pivot) / trackWidth();
  chart.zoom = Math.min(1024, Math.max(1, zoom));
  chart.root.style.setProperty("--zoom", chart.zoom);
  chart.scroller.scrollLeft = share * trackWidth() - pivot;
  fitToZoom();
}

function highlight(order) {
  for (const mark of chart.root.querySelectorAll(".chosen")) mark.classList.remove("chosen");
  chart.chosen = order;
  chart.root.classList.toggle("has-choice", order !== undefined);
  for (const mark of chart.marks[order] ?? []) mark.classList.add("chosen");
  drawAxis();
}
