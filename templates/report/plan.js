// The data, and how to say it. Users' text only ever goes in through textContent.
const data = JSON.parse(document.getElementById("data").textContent);
const { machines, orders } = data;
const byId = (id) => document.getElementById(id);
const MS_PER_HOUR = 3600000;
const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const plans = data.plans.map((plan) => {
  const lanes = plan.lanes.map((lane, machine) =>
    lane.map(([order, step, start, end, work, meter, setupStart, setupEnd, setupWork]) => ({
      machine, order, step, start, end, work, meter,
      setup: setupStart === undefined ? null : { start: setupStart, end: setupEnd, work: setupWork },
    })));
  const routes = orders.map(() => []);
  for (const task of lanes.flat()) if (task.order !== null) routes[task.order][task.step - 1] = task;
  const end = lanes.reduce((latest, lane) => Math.max(latest, lane.at(-1)?.end ?? 0), 0) || 1;
  return { ...plan, lanes, routes, end, late: new Map(plan.late) };
});

function element(tag, className, text) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  if (text !== undefined) made.textContent = text;
  return made;
}

const twoDigits = (number) => String(number).padStart(2, "0");
const figure = (number) => String(Number(number.toFixed(2)));
const duration = (hours) => (hours > 0 && hours < 1 ? `${figure(hours * 60)} min` : `${figure(hours)} h`);
const dateAt = (hours) => new Date(Math.round((data.starts + hours * MS_PER_HOUR) / 60000) * 60000);
const clock = (date) => `${twoDigits(date.getUTCHours())}:${twoDigits(date.getUTCMinutes())}`;

function day(date) {
  const year = Math.abs(date - data.starts) > 300 * 24 * MS_PER_HOUR ? ` ${date.getUTCFullYear()}` : "";
  return `${DAYS[date.getUTCDay()]} ${twoDigits(date.getUTCDate())} ${MONTHS[date.getUTCMonth()]}${year}`;
}

function when(hours) {
  return data.starts === null ? `${figure(hours)} h` : `${day(dateAt(hours))} ${clock(dateAt(hours))}`;
}

// Midnight belongs to the day that it ends, which is the day that the planner wrote.
function deadline(hours) {
  if (hours === null) return "";
  return when(hours).endsWith("00:00") ? `${day(dateAt(hours - 1))} 24:00` : when(hours);
}

function standing(plan, index) {
  const { due } = orders[index];
  const done = `Done ${when(plan.completions[index])}`;
  if (due === null) return done;
  const margin = duration(Math.abs(plan.completions[index] - due));
  return `${done}, due ${deadline(due)}: ${plan.late.has(index) ? `LATE by ${margin}` : `${margin} early`}`;
}

function describeOrder(index) {
  const { name, product, quantity } = orders[index];
  return name === product && quantity === "1" ? name : `${name} (${quantity} × ${product})`;
}

// The machine's closed windows, cut to the time from start to end.
function closedBetween(machine, start, end) {
  return data.closed[machines[machine].calendar]
    .filter(([from, to]) => to > start && from < end)
    .map(([from, to]) => [Math.max(from, start), Math.min(to, end)]);
}
