// Tables. A column has a name, a kind, a function for its cell, and perhaps one to sort by.
const unfinished = new WeakMap(); // by table: what adds the rows that are held back

const column = (name, kind, cell, more = {}) => ({ name, kind, cell, ...more });
const ifAny = (items, has, own) => (items.some(has) ? [own] : []);

// Rows past `most` are made only when they are asked for, or printed.
function table(columns, items, { most = Infinity, rowClass = () => "", groupOf = () => "", heading = (own) => own.name } = {}) {
  const made = element("table"), head = made.createTHead().insertRow(), body = made.createTBody();
  head.append(...columns.map((own) => Object.assign(element("th", own.kind, heading(own)), { scope: "col" })));
  let group = "";
  const add = (item, extra) => {
    const own = groupOf(item);
    if (own !== group) body.append(wideRow(`group ${extra}`, columns.length, (group = own)));
    body.append(element("tr", `${rowClass(item)} ${extra}`, ...columns.map(({ kind, cell }) => element("td", kind, ...[cell(item)].flat()))));
  };
  const shown = items.length > most + 3 ? most : items.length;
  for (const item of items.slice(0, shown)) add(item, "");
  const holder = element("div", "table", made);
  if (shown === items.length) return holder;
  unfinished.set(holder, () => items.slice(shown).forEach((item) => add(item, "held-back")));
  const more = button("more controls", `Show all ${whole(items.length)}`, () => {
    finishTable(holder);
    holder.classList.add("whole");
    holder.tabIndex = -1;
    holder.focus({ preventScroll: true });
    more.remove();
  });
  holder.append(more);
  return holder;
}

function finishTable(holder) {
  unfinished.get(holder)?.();
  unfinished.delete(holder);
}

function wideRow(className, width, content) {
  return element("tr", className, Object.assign(element("td", "", content), { colSpan: width }));
}

// Those without a value go last, whichever way it sorts.
function sorted(items, key, direction) {
  const names = new Intl.Collator("en", { numeric: true });
  return items.map((item) => [key(item), item]).sort(([a], [b]) => {
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (typeof a === "string" ? names.compare(a, b) : a - b);
  }).map(([, item]) => item);
}

function shareBar(share, className = "") {
  const filled = element("i");
  filled.style.width = percent(Math.min(1, share));
  return element("span", `share ${className}`, filled);
}
