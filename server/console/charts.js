// Step charts in SVG. A series is {className, points: [[time_ns, value]]}.

import { timeAxis, valueAxis } from "./axes.js";
import { clockTime } from "./format.js";

const MARGIN = { left: 12, right: 14, top: 10, bottom: 22 };
const CHARACTER = 6.7; // the width of one in a label, in pixels
const TICK_SPACING = { x: 70, y: 24 };

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function line({ className, points }, x, y) {
  const steps = points.map(([time, value], place) => (place ? `H${x(time)}V${y(value)}` : `M${x(time)} ${y(value)}`));
  const [time, value] = points.at(-1);
  const end = shape("circle", { cx: x(time), cy: y(value), r: 3 });
  return shape("g", { class: `series ${className}` }, shape("path", { d: steps.join("") }), end);
}

// Returns what the pointer needs to read values off the chart, or null if it is empty.
function draw(svg, { series, format, finest, whenEmpty }) {
  const { width, height } = svg.getBoundingClientRect();
  const points = series.flatMap((each) => each.points);
  if (!points.length) {
    svg.replaceChildren(shape("text", { x: width / 2, y: height / 2, class: "empty" }, whenEmpty));
    return null;
  }
  const [times, values] = [0, 1].map((part) => points.map((point) => point[part]));
  const floor = height - MARGIN.bottom;
  const up = valueAxis(Math.min(...values), Math.max(...values), Math.max(2, floor / TICK_SPACING.y), finest);
  const right = width - MARGIN.right - CHARACTER * Math.max(...up.ticks.map((value) => format(value).length));
  const along = timeAxis(Math.min(...times), Math.max(...times), Math.max(2, right / TICK_SPACING.x));
  const x = (time) => MARGIN.left + ((time - along.low) / (along.high - along.low)) * (right - MARGIN.left);
  const y = (value) => floor - ((value - up.low) / (up.high - up.low)) * (floor - MARGIN.top);
  const inside = (time) => Math.max(x(time), 4 + (CHARACTER * along.label(time).length) / 2);
  svg.replaceChildren(
    ...up.ticks.flatMap((value) => [
      shape("path", { class: value ? "grid" : "grid zero", d: `M${MARGIN.left} ${y(value)}H${right}` }),
      shape("text", { class: "value", x: right + 8, y: y(value) + 4 }, format(value)),
    ]),
    ...along.ticks.flatMap((time) => [
      shape("path", { class: "grid", d: `M${x(time)} ${MARGIN.top}V${floor + 4}` }),
      shape("text", { class: "time", x: inside(time), y: height - 6 }, along.label(time)),
    ]),
    ...series.filter((each) => each.points.length).map((each) => line(each, x, y)),
  );
  return { times, x, floor };
}

// Returns a function that shows new data. `readout` is where the values under the pointer are written.
export function chart(svg, readout) {
  let data = null, drawn = null;
  const cursor = shape("path", { class: "cursor" });
  const redraw = () => data && (drawn = draw(svg, data));
  svg.addEventListener("pointermove", (event) => {
    if (!drawn) return;
    const distance = (time) => Math.abs(drawn.x(time) + svg.getBoundingClientRect().left - event.clientX);
    const time = drawn.times.reduce((best, each) => (distance(each) < distance(best) ? each : best));
    const values = data.series.map(({ points }) => points.findLast(([at]) => at <= time)?.[1] ?? 0);
    cursor.setAttribute("d", `M${drawn.x(time)} ${MARGIN.top}V${drawn.floor}`);
    svg.append(cursor);
    readout.textContent = `${clockTime(time)} · ${values.map(data.format).join(" · ")}`;
  });
  svg.addEventListener("pointerleave", () => {
    cursor.remove();
    readout.replaceChildren();
  });
  new ResizeObserver(redraw).observe(svg);
  return (latest) => {
    data = latest;
    redraw();
  };
}
