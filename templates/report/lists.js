// The late orders, the hour meters, the dispatch list and the PM list.
function table(columns, rows) {
  const made = element("table");
  made.createTHead().insertRow().append(...columns.map(([name, kind]) => element("th", kind, name)));
  const body = made.createTBody();
  for (const { cells, className } of rows) {
    const row = element("tr", className);
    row.append(...cells.map((cell, place) => {
      const made = element("td", columns[place][1]);
      made.append(cell);
      return made;
    }));
    body.append(row);
  }
  return made;
}

function drawLateOrders(plan) {
  const columns = [["Order"], ["Due", "time"], ["Done", "time"], ["Late by", "number"], ["Why", "lines"]];
  const rows = [...plan.late].map(([order, reasons]) => {
    const link = element("button", "link", orders[order].name);
    link.dataset.order = order;
    const { due } = orders[order], done = plan.completions[order];
    return { cells: [link, deadline(due), when(done), duration(done - due), reasons.join("\n")] };
  });
  byId("late-list").replaceChildren(rows.length ? table(columns, rows) : element("p", "", "No order is late in this plan."));
}

function meterPoints(machine, tasks, end) {
  const points = [[0, tasks[0].meter]];
  let reading;
  for (const task of tasks) {
    let moment = task.start;
    reading = task.meter;
    points.push([moment, reading]);
    if (task.order === null) {
      points.push([task.end, reading], [task.end, (reading = 0)]);
      continue;
    }
    for (const [from, to] of closedBetween(machine, task.start, task.end)) {
      reading = Math.min(task.meter + task.work, reading + from - moment);
      points.push([from, reading], [(moment = to), reading]);
    }
    points.push([task.end, (reading = task.meter + task.work)]);
  }
  return [...points, [end, reading]];
}

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function drawMeters(plan) {
  byId("meter-list").replaceChildren(...plan.lanes.flatMap((tasks, machine) => {
    const { label, interval } = machines[machine];
    if (interval === null || !tasks.length) return [];
    const top = 1.08 * Math.max(interval, tasks[0].meter);
    const y = (hours) => (100 - (100 * hours) / top).toFixed(2);
    const points = meterPoints(machine, tasks, plan.end);
    const line = points.map(([time, hours]) => `L${((1000 * time) / plan.end).toFixed(2)} ${y(hours)}`);
    const caption = `${label}: PM every ${figure(interval)} h, ends at ${figure(points.at(-1)[1])} h`;
    const picture = shape("svg", { viewBox: "0 0 1000 100", preserveAspectRatio: "none", role: "img", "aria-label": caption });
    picture.append(shape("path", { d: `M0 100${line.join("")}V100` }), shape("path", { class: "interval", d: `M0 ${y(interval)}H1000` }));
    const span = element("div", "quiet");
    span.append(element("span", "", when(0)), element("span", "", when(plan.end)));
    const made = element("figure");
    made.append(element("figcaption", "", caption), picture, span);
    return [made];
  }));
}

const provenance = (plan) => element("p", "quiet", `${document.querySelector("h1").textContent}, ${plan.name} plan`);

function drawDispatchList(plan) {
  const columns = [["Order"], ["Product"], ["Qty", "number"], ["Step"], ["Setup from", "time"], ["Start", "time"], ["End", "time"], ["Then to"], ["Done"]];
  byId("dispatch-list").replaceChildren(...plan.lanes.flatMap((tasks, machine) => {
    if (!tasks.length) return [];
    const rows = tasks.map((task) => {
      const times = [task.setup ? when(task.setup.start) : "", when(task.start), when(task.end)];
      if (task.order === null) return { className: "pm-row", cells: ["PM", "", "", "", ...times, "", "☐"] };
      const order = orders[task.order], next = plan.routes[task.order][task.step], late = plan.late.has(task.order);
      const names = [order.name + (late ? " (late)" : ""), order.product, order.quantity, `${task.step}/${order.steps}`];
      return { className: late ? "late-row" : "", cells: [...names, ...times, next ? machines[next.machine].name : "finished", "☐"] };
    });
    const sheet = element("div", "sheet");
    sheet.append(element("h3", "", machines[machine].label), provenance(plan), table(columns, rows));
    return [sheet];
  }));
}

function drawPmList(plan) {
  const columns = [["Machine"], ["Start", "time"], ["End", "time"], ["Takes", "number"], ["Hour meter", "number"], ["Interval", "number"], ["Done"]];
  const rows = plan.lanes.flat().filter((task) => task.order === null).sort((a, b) => a.start - b.start).map((task) => {
    const { label, interval } = machines[task.machine];
    return { cells: [label, when(task.start), when(task.end), ...[task.work, task.meter, interval].map(duration), "☐"] };
  });
  byId("pm-list").replaceChildren(provenance(plan), rows.length ? table(columns, rows) : element("p", "", "This plan needs no PM."));
}
