// The lists that go to the floor: one for each machine, and one for each unit of a resource.
const MOST_LISTED_AT_ONCE = 600;

// Its day and hours. A night shift belongs to the day on which it starts.
function shiftAt({ shifts, closed }, time) {
  const week = 168 * Math.floor(time / 168), moment = time + 1e-4;
  const usual = [week, week - 168].flatMap((base) => shifts.map(([start, end]) => [base + start, base + end]))
    .find(([start, end]) => start <= moment && moment < end);
  const next = firstWhere(closed, ([start]) => start > moment);
  const start = Math.max(usual?.[0] ?? -Infinity, closed[next - 1]?.[1] ?? -Infinity);
  const end = Math.min(usual?.[1] ?? Infinity, closed[next]?.[0] ?? Infinity);
  const isShift = start <= moment && end - start < 24;
  return isShift ? { start, name: `${day(start)}, shift ${clock(start)}–${clock(end)}` } : { start: time, name: day(time) };
}

function comesFrom(task) {
  if (task.pm) return "";
  const before = neighbour(task, -1)?.machine.name ?? (task.step > 1 && `step ${task.step - 1}, done`);
  return listed([before, ...partsFor(task).map(({ name }) => name)].filter(Boolean)) || "–";
}

function goesTo(task) {
  if (task.pm) return "";
  return neighbour(task, 1)?.machine.name ?? (listed(task.order.assemblies.map(({ name }) => `into ${name}`)) || "finished");
}

// A line is a task, with whether this list's machine or unit has a part in its setup and its work.
function dispatchTable({ lines, owner, isUnit }, most) {
  const shift = (line) => (line.shift ??= shiftAt(calendars[owner.calendar], line.start));
  const timeIn = (line, time) => {
    if (!isDated || time - shift(line).start > 5 * 24) return when(time);
    return day(time) === day(shift(line).start) ? clock(time) : `${day(time).slice(0, 3)} ${clock(time)}`;
  };
  const of = (cell) => (line) => cell(line.task), ofOrder = (cell) => ({ task }) => task.order && cell(task);
  const flags = (task) => [stateBadge(task), task.order?.isFirm && badge("firm"), plan.late.has(task.order) && badge("late")];
  return table([
    ...ifAny(lines, (line) => line.setsUp, column("Set up", "time", (line) => line.setsUp && timeIn(line, line.start))),
    ...ifAny(lines, (line) => line.works, column("Start", "time", (line) => line.works && timeIn(line, line.task.start))),
    column("End", "time", (line) => timeIn(line, line.end)),
    ...(isUnit ? [column("Machine", "", of((task) => task.machine.name))] : []),
    column("Order", "", of((task) => [element("b", "name", batchName(task)), ...flags(task)])),
    ...(hasProducts ? [column("Product", "", ofOrder((task) => task.order.product))] : []),
    column("Step", "number", ofOrder((task) => `${task.step}/${task.order.steps}`)),
    column("Qty", "number", of(quantityOf)),
    column("Setup (h)", "number", (line) => line.setsUp && figure(line.task.setup.work)),
    column("Run (h)", "number", (line) => line.works && figure(line.task.work)),
    ...(hasDueDates ? [column("Due", "time", ofOrder((task) => deadline(task.order.due)))] : []),
    ...(units.length ? ifAny(lines, of(who), column("Who", "", of(who))) : []),
    column("Comes from", "", of(comesFrom)),
    column("Goes to", "", of(goesTo)),
    column("Done", "tick", () => element("i")),
  ], lines, { most, rowClass: ({ task }) => (task.pm ? "pm-row" : ""), groupOf: (line) => (isDated ? shift(line).name : "") });
}

function dispatchLists() {
  const line = ({ task, setsUp, works }) => ({ task, setsUp, works, start: (setsUp ? task.setup : task).start, end: (works ? task : task.setup).end });
  const ofMachine = (owner, at) => ({ owner, lines: plan.lanes[at].map((task) => line({ task, setsUp: Boolean(task.setup), works: true })) });
  const ofUnit = (owner, at) => ({ owner, isUnit: true, lines: plan.holds[at].map(line) });
  const all = [...machines.map(ofMachine), ...units.map(ofUnit)], chosen = byId("dispatch-for").value;
  return all.filter((list, at) => chosen === "all" || chosen === String(at) || chosen === (list.isUnit ? "units" : "machines"));
}

function drawDispatchLists() {
  const chosen = byId("dispatch-day").value, from = Number(chosen);
  const isShown = ({ start, end }) => !chosen || (start < from + 24 && (end > from || start >= from));
  const lists = dispatchLists().map((list) => ({ ...list, lines: list.lines.filter(isShown) })).filter(({ lines }) => lines.length);
  const total = lists.reduce((sum, { lines }) => sum + lines.length, 0), source = `${document.querySelector("h1").textContent}, ${plan.name} plan`;
  const most = total > MOST_LISTED_AT_ONCE ? Math.ceil(MOST_LISTED_AT_ONCE / lists.length) : lists.length > 1 ? Infinity : 100;
  const sheets = lists.map((list) => {
    const made = dispatchTable(list, most), title = element("h3", "", titled(list.owner), element("span", "quiet source", source));
    // In the table's head, so that it stands on every page of a long list.
    made.firstChild.tHead.prepend(wideRow("title", made.firstChild.rows[0].cells.length, title));
    return element("div", "sheet", made);
  });
  fill(byId("dispatch-list"), sheets.length ? sheets : [element("p", "", "There is no work here.")]);
}

function startDispatchLists() {
  const whose = byId("dispatch-for"), days = byId("dispatch-day"), chosen = days.value;
  if (!whose.length) {
    const groups = units.length ? [["everyone", "all"], ["all machines", "machines"], ["all people and tools", "units"]] : [["all machines", "all"]];
    fill(whose, [...groups, ...[...machines, ...units].map((owner, at) => [titled(owner), at])].map((own) => new Option(...own)));
    if (plan.tasks.length > MOST_LISTED_AT_ONCE) whose.value = plan.lanes.findIndex((lane) => lane.length);
  }
  const starts = [...new Set(plan.tasks.flatMap((task) => [(task.setup ?? task).start, Math.max(0, task.end - 1e-3)]).map((time) => periodStart(time, 24)))];
  const name = (start) => (isDated ? day(start) : `${start} to ${start + 24} h`);
  fill(days, [new Option("whole plan", ""), ...starts.sort((a, b) => a - b).map((start) => new Option(name(start), start, false, String(start) === chosen))]);
  drawDispatchLists();
}
