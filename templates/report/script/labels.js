// Text that must fit a width.
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `100px ${getComputedStyle(document.body).fontFamily}`;
const textWidths = new Map();

function textWidth(text, size) {
  if (!textWidths.has(text)) textWidths.set(text, ruler.measureText(text).width / 100);
  return textWidths.get(text) * size;
}

function shortened(text, size, room) {
  if (textWidth(text, size) <= room) return text;
  const letters = [...text];
  const count = firstWhere([...letters.keys()], (at) => textWidth(`${letters.slice(0, at + 1).join("")}…`, size) > room);
  return count ? `${letters.slice(0, count).join("")}…` : "";
}

// Long names mostly differ at their ends.
function shortenedInside(text, size, room) {
  if (textWidth(text, size) <= room) return text;
  const letters = [...text], end = letters.splice(-Math.min(7, Math.floor(room / size / 2) + 1)).join("");
  return shortened(`${letters.join("")}…`, size, room - textWidth(end, size)) + end;
}

// On a narrow bar WO-117 is 117, unless another order ends in that number too.
{
  const numberOf = ({ name }) => name.match(/\d+$/)?.[0], counts = new Map();
  for (const order of orders) counts.set(numberOf(order), (counts.get(numberOf(order)) ?? 0) + 1);
  const isUsual = counts.size > orders.length / 2 && orders.length > 9;
  for (const order of orders) order.short = (isUsual && counts.get(numberOf(order)) === 1 && numberOf(order)) || order.name;
}

// From the fullest to the shortest.
function labelsOf({ task, part, row }) {
  if (part !== task) return [task.machine.name];
  if (task.pm) return [pmName(task.pm), task.pm.name ?? "PM", "PM"];
  if (row.order) return [task.machine.name + (task.lot ? `:${task.lot}` : ""), task.machine.name];
  const lot = task.lot ? `:${task.lot}` : "", late = plan.late.has(task.order) ? "!" : "";
  return [task.order.name + lot + late, task.order.short + lot + late, task.order.short + lot, task.order.short];
}

function noteOf({ task, row }, label) {
  if (row.isUnit) return task.machine.name;
  if (task.lot && !row.order && !label.includes(`:${task.lot}`)) return `lot ${task.lot}`;
  return task.pm || row.order || task.order.product === task.order.name ? "" : task.order.product;
}

// Level if it fits, else smaller, else upright, else cut short before the number that it ends in.
function barLabels(bar, left, top, width, height, className) {
  if (width < 9 || height < 11) return [];
  const choices = labelsOf(bar), middle = top + height / 2;
  for (const size of [11, 9]) {
    const text = choices.find((own) => textWidth(own, size) + 3 <= width);
    if (!text) continue;
    const x = left + Math.min(4, (width - textWidth(text, size)) / 2), note = noteOf(bar, text);
    const hasNote = note && bar.part === bar.task && height >= 26 && textWidth(note, 9) + 6 <= width;
    const name = shape("text", { class: className, x, y: middle + (hasNote ? -2 : size / 2.8), "font-size": size }, text);
    return hasNote ? [name, shape("text", { class: `${className} note`, x, y: middle + 9, "font-size": 9 }, note)] : [name];
  }
  const text = choices.find((own) => textWidth(own, 9) + 2 <= height);
  const transform = `translate(${left + width / 2 + 3.2} ${middle}) rotate(-90)`;
  if (text) return [shape("text", { class: className, transform, "font-size": 9, "text-anchor": "middle" }, text)];
  const [, name, number] = choices[0].match(/^(.*?)([\d:!]*)$/su), room = width - 3;
  const line = (own, down) => shape("text", { class: className, x: left + 2, y: middle + down, "font-size": 9 }, own);
  const hasTwoLines = number && height >= 22, start = shortened(name, 9, hasTwoLines ? room : room - textWidth(number, 9));
  if (start.length < Math.min(4, name.length) || textWidth(number, 9) > room) return [];
  return hasTwoLines ? [line(start, -2), line(number, 8)] : [line(start + number, 3)];
}
