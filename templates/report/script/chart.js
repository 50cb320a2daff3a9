// What the chart shows: which rows and colours, which stretch of time, and which orders are lit.
const scroller = byId("scroller");
const PERIODS = { day: 24, week: 168 };
const WIDEST_SCROLL = 8e6; // pixels; browsers give up not far above
const chart = {
  rowsBy: "machine", isFolded: true, period: "all", left: 0, length: 1,
  order: null, followed: null, matches: null, kind: null, cursor: null,
  isLit(task) {
    if (this.kind) return !task.pm && this.colouring.of(task) === this.kind;
    return (this.followed ?? this.matches)?.has(task.order) ?? true;
  },
};

const namesWidth = (width) => Math.round(Math.min(chart.layout.names, 230, 0.2 * width));
const trackWidth = () => Math.max(50, scroller.clientWidth - namesWidth(scroller.clientWidth));
const currentFrame = (width = scroller.clientWidth) => makeFrame(chart.scale, chart.left, chart.length, namesWidth(width), width);
const scrollFor = (left) => (left * trackWidth()) / chart.length;

function press(group, value) {
  for (const own of byId(group).querySelectorAll("button")) own.setAttribute("aria-pressed", own.value === value);
}

function drawChart() {
  if (!scroller.clientWidth) return;
  chart.drawnAt = `${scroller.scrollLeft} ${scroller.scrollTop}`;
  const frame = currentFrame(), picture = drawRows(frame, scroller.scrollTop, scroller.clientHeight - AXIS_HEIGHT);
  picture.style.width = `${frame.width}px`;
  byId("chart").replaceChildren(picture);
  byId("range").textContent = `${when(frame.from)} to ${deadline(chart.period === "all" ? plan.end : frame.to)}`;
}

// A due date far past the end of the work would squeeze all the bars.
function wholeLength() {
  const near = chart.rowsBy === "order" ? orders.map((order) => order.due ?? 0).filter((due) => due < 1.3 * plan.end) : [];
  return 1.005 * chart.scale.place(near.reduce((latest, due) => Math.max(latest, due), plan.end));
}

function setView(left, length, period = null) {
  Object.assign(chart, { left, length, period });
  const total = Math.max(wholeLength(), left + length), hidden = scrollFor(total - length);
  byId("chart").style.width = `calc(100% + ${hidden < 1 ? 0 : Math.ceil(hidden)}px)`;
  scroller.scrollLeft = scrollFor(left);
  press("periods", period);
  byId("earlier").disabled = left <= 0;
  byId("later").disabled = left + length >= chart.scale.place(plan.end);
  drawChart();
}

function showPeriod(period, time) {
  if (period === "all") return setView(0, wholeLength(), period);
  const start = periodStart(Math.min(time, plan.end - 1e-3), PERIODS[period]), left = chart.scale.place(Math.max(0, start));
  setView(left, chart.scale.place(start + PERIODS[period]) - left, period);
}

// The next or the last stretch of the same length. Days that are folded away are passed over.
function turnPage(direction) {
  const hours = PERIODS[chart.period], { place, time } = chart.scale;
  if (!hours) return setView(Math.max(0, Math.min(wholeLength() - chart.length, chart.left + direction * chart.length)), chart.length);
  let start = periodStart(time(chart.left), hours) + direction * hours;
  while (start > 0 && start + hours < plan.end && place(start + hours) - place(start) < 2) start += direction * hours;
  showPeriod(chart.period, Math.max(0, start));
}

// `pivot` is the share of the width at which time stays where it is.
function zoom(factor, pivot = 0.5) {
  const total = wholeLength(), shortest = Math.max(Math.min(0.1, total / 64), (total * trackWidth()) / WIDEST_SCROLL);
  const length = Math.max(shortest, chart.length / factor);
  if (length >= total) return showPeriod("all");
  setView(Math.max(0, Math.min(total - length, chart.left + pivot * (chart.length - length))), length);
}

// Makes a change to the scale or the rows, and keeps the same time in view.
function keepingView(change) {
  const { from, to } = currentFrame();
  change();
  const left = chart.scale.place(from);
  if (chart.period) showPeriod(chart.period, from);
  else setView(left, chart.scale.place(to) - left);
}

function setScale() {
  chart.scale = makeScale(chart.isFolded ? chart.folds : []);
}

function setRows(rowsBy) {
  Object.assign(chart, { rowsBy, cursor: null, layout: layOut(rowsBy === "order" ? orderRows() : machineRows()) });
  byId("chart").style.height = `${chart.layout.height + AXIS_HEIGHT}px`;
  press("views", rowsBy);
  showLegend();
}

function setColouring(name) {
  Object.assign(chart, { colouring: COLOURINGS[name](), kind: null });
  const used = new Set(plan.runs.map(chart.colouring.of));
  fill(byId("colours"), chart.colouring.kinds.filter((kind) => used.has(kind)).map((kind) => {
    const swatch = element("i"), entry = button("", swatch, () => {
      chart.kind = chart.kind === kind ? null : kind;
      for (const other of byId("colours").children) other.setAttribute("aria-pressed", other === entry && Boolean(chart.kind));
      drawChart();
    });
    swatch.style.background = kind.colour;
    entry.append(kind.name);
    entry.setAttribute("aria-pressed", false);
    return entry;
  }));
}

function showLegend() {
  const has = {
    setup: plan.tasks.some((task) => task.setup),
    pm: plan.pms.length,
    late: plan.late.size,
    "in-hand": plan.tasks.some(isInHand),
    frozen: plan.tasks.some((task) => task.state === "frozen"),
    due: hasDueDates && chart.rowsBy === "order",
    closed: calendars.some(({ closed }) => closed.length),
    outage: machines.some(({ outages }) => outages.length),
  };
  for (const entry of byId("marks").children) entry.hidden = !has[entry.dataset.mark];
  byId("fold").parentNode.hidden = !chart.folds.length;
}

// A plan too dense to read whole opens on its first week.
function startChart() {
  const isDense = plan.end > 1.5 * PERIODS.week && plan.lanes.some((lane) => lane.length > 60), choice = byId("colouring");
  if (!choice.length) fill(choice, usefulColourings().map((name) => new Option(name)));
  chart.folds = findFolds();
  setScale();
  setRows(chart.rowsBy);
  setColouring(choice.value);
  showPeriod(isDense ? "week" : "all", 0);
}

// An order is followed together with its parts, and theirs.
function follow(order) {
  Object.assign(chart, { order, followed: order && new Set([order]), matches: null });
  for (const own of chart.followed ?? []) for (const { part } of own.parts) chart.followed.add(part);
  fill(byId("route"), [order && orderCard(order)]);
  drawChart();
}

function scrollToRow({ top, height }) {
  const room = scroller.clientHeight - AXIS_HEIGHT;
  scroller.scrollTop = Math.min(top, Math.max(scroller.scrollTop, top + height - room));
}

function bringIntoView(start, end) {
  const left = chart.scale.place(start), length = chart.scale.place(end) - left;
  if (left >= chart.left && left + length <= chart.left + chart.length) return drawChart();
  const wanted = Math.max(chart.length, 1.1 * length);
  setView(Math.max(0, left - (wanted - length) / 2), wanted);
}

function reveal(order) {
  follow(order);
  scrollToRow(chart.layout.homes.get(route(order)[0]).row);
  bringIntoView(startOf(order), completion(order));
}
