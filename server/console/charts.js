// Line charts on a canvas. A series is {color, points: [[time_ns, value]], label}.

const MARGIN = { left: 10, right: 68, top: 20, bottom: 20 };

export function clockTime(nanoseconds, digits = 0) {
  return new Date(nanoseconds / 1e6).toISOString().slice(11, digits ? 20 + digits : 19);
}

export function draw(canvas, series, format, whenEmpty) {
  const { width, height } = canvas.getBoundingClientRect();
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  const color = (name) => getComputedStyle(canvas).getPropertyValue(`--${name}`);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px ui-monospace, monospace";
  pen.fillStyle = color("dim");
  const points = series.flatMap((each) => each.points);
  if (!points.length) return pen.fillText(whenEmpty, MARGIN.left, height / 2);

  const [first, last] = range(points.map(([time]) => time), 1e9);
  const [low, high] = range(points.map(([, value]) => value), 0.02);
  const right = width - MARGIN.right, floor = height - MARGIN.bottom;
  const x = (time) => MARGIN.left + ((time - first) / (last - first)) * (right - MARGIN.left);
  const y = (value) => floor - ((value - low) / (high - low)) * (floor - MARGIN.top);

  pen.strokeStyle = color("line");
  for (const value of [low, (low + high) / 2, high]) {
    pen.strokeRect(MARGIN.left, y(value), right - MARGIN.left, 0);
    pen.fillText(format(value), right + 6, y(value) + 4);
  }
  pen.fillText(clockTime(first), MARGIN.left, height - 5);
  pen.fillText(clockTime(last), right - 54, height - 5);

  let legend = MARGIN.left;
  for (const each of series) {
    pen.strokeStyle = pen.fillStyle = color(each.color);
    pen.lineWidth = 1.5;
    pen.fillText(each.label, legend, 11);
    legend += pen.measureText(each.label).width + 16;
    pen.beginPath();
    each.points.forEach(([time, value], place) => {
      if (place) pen.lineTo(x(time), y(each.points[place - 1][1]));
      pen.lineTo(x(time), y(value));
    });
    pen.stroke();
    for (const [time, value] of each.points.slice(-1)) pen.fillRect(x(time) - 2, y(value) - 2, 4, 4);
  }
}

function range(values, least) {
  const low = Math.min(...values), high = Math.max(...values);
  return high > low ? [low, high] : [low - least / 2, high + least / 2];
}
