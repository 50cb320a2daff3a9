// The marks above the chart. A frame is the part of the axis that is in view.
const AXIS_HEIGHT = isDated ? 36 : 22;

function makeFrame(scale, left, length, names, width) {
  const perHour = (width - names) / length;
  return {
    names, width, perHour, scale,
    from: scale.time(left),
    to: scale.time(left + length),
    x: (time) => names + (scale.place(time) - left) * perHour,
  };
}

function timesEvery(step, { from, to }) {
  const first = periodStart(from, step);
  return Array.from({ length: Math.min(5000, Math.floor((to - first) / step) + 1) }, (_, at) => first + at * step);
}

function hourMarks(frame) {
  const least = 70 / frame.perHour, power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((own) => own >= least);
  return timesEvery(step, frame).filter((time) => time >= frame.from)
    .map((time) => ({ x: frame.x(time), text: `${Number(time.toPrecision(9))} h`, isMain: true }));
}

// Days, or weeks where days are too narrow. One that is folded away has no label.
function dayMarks(frame) {
  const perDay = (24 * (frame.width - frame.names)) / (frame.to - frame.from);
  const step = perDay >= 34 ? 24 : 168 * Math.ceil(70 / (7 * perDay));
  return timesEvery(step, frame).flatMap((time) => {
    const x = Math.max(frame.names, frame.x(time)), room = Math.min(frame.width, frame.x(time + step)) - x - 5;
    const name = day(Math.max(0, time)), text = [name, name.slice(0, 6)].find((own) => textWidth(own, 12.5) <= room);
    return text ? [{ x, text, isMain: true }] : [];
  });
}

function clockMarks(frame) {
  const step = [1 / 60, 1 / 12, 0.25, 0.5, 1, 2, 3, 6].find((own) => own * frame.perHour >= 38);
  const isFolded = (time) => within(frame.scale.folded, time + 1e-4, time + 2e-4).length;
  const marks = [];
  for (const time of step ? timesEvery(step, frame) : []) {
    const x = frame.x(time), hasRoom = x >= (marks.at(-1)?.x ?? -Infinity) + 36 && x + 32 < Math.min(frame.width, frame.x(periodStart(time, 24) + 24));
    if (time >= frame.from - 1e-6 && hasRoom && !isFolded(time)) marks.push({ x, text: clock(time) });
  }
  return marks;
}

const marksOf = (frame) => (isDated ? [...dayMarks(frame), ...clockMarks(frame)] : hourMarks(frame));

function drawAxis(frame, marks) {
  const axis = shape("g", { class: "axis" });
  axis.append(shape("rect", { width: frame.width, height: AXIS_HEIGHT }));
  for (const { x, text, isMain } of marks) {
    axis.append(shape("path", { d: `M${x} ${isMain ? 2 : 21}V${AXIS_HEIGHT}` }));
    if (x + textWidth(text, 12) + 4 > frame.width && !isDated) continue;
    axis.append(shape("text", { x: x + 3, y: isMain ? 15 : 31, class: isMain ? "main" : "" }, text));
  }
  axis.append(shape("path", { d: `M0 ${AXIS_HEIGHT - 0.5}H${frame.width}` }));
  return axis;
}
