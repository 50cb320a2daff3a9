// The maintenance list, and how each meter rises and is reset.
const MOST_OPEN_METERS = 12;
const meters = machines.flatMap((machine, lane) => machine.tasks.flatMap((pm, index) => (pm.basis === "date" ? [] : [{ machine, lane, pm, index }])));

const amount = (pm, value) => `${figure(value)} ${pm.basis === "pieces" ? "pieces" : "h"}`;

function meterAtStop({ pm, meter, givenUp }) {
  return pm.basis === "date" ? `Due ${deadline(pm.due)}` : `Meter at ${meter} of ${amount(pm, pm.interval)}, ${percent(givenUp)} given up`;
}

function drawPmList() {
  const { pms } = plan, isMetered = (task) => task.pm.basis !== "date";
  const covered = ({ machine, pm }) => pm.covers.map((index) => machine.tasks[index].name ?? "PM").join(", ");
  const list = table([
    column("Start", "time", (task) => when(task.start)),
    column("End", "time", (task) => when(task.end)),
    column("Machine", "", (task) => [titled(task.machine), stateBadge(task)]),
    ...ifAny(pms, (task) => task.pm.name, column("Task", "", (task) => task.pm.name)),
    ...ifAny(pms, covered, column("Covers", "", covered)),
    column("Takes", "number", (task) => duration(task.work)),
    column("Meter at the stop", "number", (task) => isMetered(task) && task.meter),
    column("Interval", "number", (task) => (isMetered(task) ? amount(task.pm, task.pm.interval) : `due ${deadline(task.pm.due)}`)),
    column("Given up", "number", (task) => isMetered(task) && percent(task.givenUp)),
    ...ifAny(pms, who, column("Who", "", who)),
    column("Done", "tick", () => element("i")),
  ], pms, { most: 25 });
  byId("pm-list").replaceChildren(pms.length ? list : element("p", "", "No PM falls due in this plan."));
}

function meterPoints({ lane, pm, index }) {
  let reading = pm.used;
  const points = [[0, reading]];
  for (const task of plan.lanes[lane]) {
    if (!task.pm) points.push([task.start, reading], [task.end, (reading += pm.basis === "pieces" ? task.quantity : task.work)]);
    else if (task.pm === pm || task.pm.covers.includes(index)) points.push([task.end, reading], [task.end, (reading = 0)]);
  }
  return [...points, [plan.end, reading]];
}

function meterFigure(meter, scale) {
  const { machine, pm } = meter, points = meterPoints(meter);
  const top = 1.08 * points.reduce((most, [, value]) => Math.max(most, value), pm.interval);
  const x = (time) => figure((1000 * scale.place(time)) / scale.place(plan.end)), y = (value) => figure(100 - (100 * value) / top);
  const caption = `${pmName(pm)} every ${amount(pm, pm.interval)}, ends at ${amount(pm, points.at(-1)[1])}`;
  const picture = shape("svg", { viewBox: "0 0 1000 100", preserveAspectRatio: "none", role: "img", "aria-label": caption });
  picture.append(
    shape("path", { d: `M0 100${points.map(([time, value]) => `L${x(time)} ${y(value)}`).join("")}V100` }),
    shape("path", { class: "interval", d: `M0 ${y(pm.interval)}H1000` }));
  const ends = element("div", "quiet figures", element("span", "", when(0)), element("span", "", when(plan.end)));
  return element("figure", "", element("figcaption", "", element("b", "", machine.name), `: ${caption}`), picture, ends);
}

function drawMeters() {
  const scale = makeScale(chart.folds);
  byId("meters").hidden = !meters.length;
  fill(byId("meter-list"), byId("meters").open ? meters.map((meter) => meterFigure(meter, scale)) : []);
}
