// Making elements, and saying times. Users' text only ever goes in as text nodes.
const byId = (id) => document.getElementById(id);
const on = (target, kind, action, options) => target.addEventListener(kind, action, options);
const data = JSON.parse(byId("data").textContent);
const isDated = data.starts !== null;
const MS_PER_HOUR = 3600000;
const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

function shape(tag, attributes, text) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const name in attributes) made.setAttribute(name, attributes[name]);
  if (text !== undefined) made.textContent = text;
  return made;
}

// A list of any length: too many arguments would overflow the stack.
function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) if (child) parent.append(child);
  return parent;
}

function button(className, text, action) {
  const made = element("button", className, text);
  made.type = "button";
  on(made, "click", action);
  return made;
}

const badge = (kind, text = kind) => element("span", `badge ${kind}`, text);
const twoDigits = (number) => String(number).padStart(2, "0");
const figure = (number, places = 2) => String(Number((number + 1e-9).toFixed(places)));
const whole = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const percent = (share) => `${Math.round(100 * share)}%`;
const duration = (hours) => (hours > 0 && hours < 1 ? `${figure(hours * 60, 1)} min` : `${figure(hours)} h`);
const dateAt = (hours) => new Date(Math.round((data.starts + hours * MS_PER_HOUR) / 60000) * 60000);
const clock = (hours) => `${twoDigits(dateAt(hours).getUTCHours())}:${twoDigits(dateAt(hours).getUTCMinutes())}`;
const when = (hours) => (isDated ? `${day(hours)} ${clock(hours)}` : `${figure(hours)} h`);
const titled = ({ name, title }) => (title && title.toLowerCase() !== name.toLowerCase() ? `${name} (${title})` : name);
const pmName = ({ name }) => (name ? `PM ${name}` : "PM");

function day(hours) {
  const date = dateAt(hours), year = Math.abs(hours) > 300 * 24 ? ` ${date.getUTCFullYear()}` : "";
  return `${DAYS[date.getUTCDay()]} ${twoDigits(date.getUTCDate())} ${MONTHS[date.getUTCMonth()]}${year}`;
}

// Midnight stands for the day that it ends, which is the day that the planner wrote.
function deadline(hours) {
  if (hours === null) return "";
  return isDated && clock(hours) === "00:00" ? day(hours - 1) : when(hours);
}

// A length of time as one would say it.
function span(hours) {
  if (hours < 1) return hours > 0 && hours < 1 / 60 ? "under 1 min" : `${Math.round(hours * 60)} min`;
  return isDated && hours >= 48 ? `${figure(hours / 24, 1)} days` : `${figure(hours, 1)} h`;
}

function listed(names, most = 3) {
  return names.length > most + 1 ? `${names.slice(0, most).join(", ")} and ${whole(names.length - most)} more` : names.join(", ");
}

// The start of the day, week or other period that holds a time. Weeks begin on Monday.
function periodStart(hours, length) {
  const sinceMonday = isDated ? data.starts / MS_PER_HOUR - 96 : 0;
  return Math.floor((hours + sinceMonday) / length + 1e-7) * length - sinceMonday;
}
