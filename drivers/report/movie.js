"use strict";
// The two pictures that Chart.js has no type for: the moving field, and the space-time plot.

const SEQUENTIAL = [[255, 250, 225], [253, 200, 110], [235, 110, 60], [170, 35, 80], [60, 15, 80]];
const DIVERGING = [[25, 70, 150], [110, 170, 215], [248, 248, 248], [240, 140, 100], [160, 20, 40]];
const MARGIN = { left: 68, right: 104, top: 10, bottom: 42 };

function valueOf(series, level) {
  return series.lowest + ((series.highest - series.lowest) * level) / series.levels;
}

// Values of both signs get a scale that is white at zero.
function colourScale(series) {
  const size = Math.max(-series.lowest, series.highest);
  const signed = Math.min(-series.lowest, series.highest) > 0.02 * size;
  const [low, high] = signed ? [-size, size] : [series.lowest, series.highest];
  const stops = signed ? DIVERGING : SEQUENTIAL;
  const colour = (value) => {
    const place = Math.min(Math.max((value - low) / (high - low || 1), 0), 1) * (stops.length - 1);
    const i = Math.min(Math.floor(place), stops.length - 2);
    return stops[i].map((channel, c) => channel + (stops[i + 1][c] - channel) * (place - i));
  };
  return { low, high, colour, label: series.label };
}

function tickValues(low, high, count) {
  if (!(high > low)) return [low];
  const decade = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade * count >= high - low);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.min(Math.floor(high / step + 1e-9) - first + 1, 20);
  return Array.from({ length }, (unused, i) => (first + i) * step);
}

function writer(pen) {
  pen.font = "12px sans-serif";
  pen.textBaseline = "middle";
  return (text, x, y, align, turned) => {
    pen.save();
    pen.translate(x, y);
    if (turned) pen.rotate(-Math.PI / 2);
    [pen.textAlign, pen.fillStyle] = [align, "#555"];
    pen.fillText(text, 0, 0);
    pen.restore();
  };
}

// A canvas with labelled axes. `across` and `up` are {low, high, label}.
function framedCanvas(canvas, height, across, up) {
  const width = canvas.clientWidth;
  const ratio = window.devicePixelRatio || 1;
  [canvas.width, canvas.height, canvas.style.height] = [width * ratio, height * ratio, `${height}px`];
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  const box = {
    left: MARGIN.left,
    top: MARGIN.top,
    width: Math.max(width - MARGIN.left - MARGIN.right, 10),
    height: height - MARGIN.top - MARGIN.bottom,
  };
  const px = (x) => box.left + (box.width * (x - across.low)) / (across.high - across.low || 1);
  const py = (y) => box.top + (box.height * (up.high - y)) / (up.high - up.low || 1);
  const write = writer(pen);
  for (const x of tickValues(across.low, across.high, box.width / 70)) {
    write(shortNumber(x), px(x), box.top + box.height + 12, "center");
  }
  for (const y of tickValues(up.low, up.high, 6)) write(shortNumber(y), box.left - 6, py(y), "right");
  write(across.label, box.left + box.width / 2, height - 9, "center");
  write(up.label, 9, box.top + box.height / 2, "center", true);
  pen.strokeStyle = "#bbb";
  pen.strokeRect(box.left - 0.5, box.top - 0.5, box.width + 1, box.height + 1);
  return { pen, box, px, py, write };
}

function drawColourBar({ pen, box, write }, scale) {
  const left = box.left + box.width + 12;
  for (let row = 0; row < box.height; ++row) {
    const value = scale.high - ((scale.high - scale.low) * row) / box.height;
    pen.fillStyle = `rgb(${scale.colour(value).join(",")})`;
    pen.fillRect(left, box.top + row, 12, 1.5);
  }
  for (const value of tickValues(scale.low, scale.high, 6)) {
    const row = (box.height * (scale.high - value)) / (scale.high - scale.low || 1);
    write(shortNumber(value), left + 16, box.top + row, "left");
  }
  write(scale.label, left + 83, box.top + box.height / 2, "center", true);
}

function between(count, fraction, valueAt) {
  const place = Math.min(Math.max(fraction, 0), 1) * (count - 1);
  const i = Math.max(Math.min(Math.floor(place), count - 2), 0);
  return valueAt(i) + (valueAt(Math.min(i + 1, count - 1)) - valueAt(i)) * (place - i);
}

// Colours the frame's box. `valueAt` takes fractions of its width and height, and may give null.
function paint({ pen, box }, scale, valueAt) {
  const image = new ImageData(Math.round(box.width), Math.round(box.height));
  for (let i = 0; i < image.width; ++i) {
    for (let j = 0; j < image.height; ++j) {
      const value = valueAt((i + 0.5) / image.width, 1 - (j + 0.5) / image.height);
      if (value !== null) image.data.set([...scale.colour(value), 255], 4 * (j * image.width + i));
    }
  }
  const sheet = Object.assign(document.createElement("canvas"), { width: image.width, height: image.height });
  sheet.getContext("2d").putImageData(image, 0, 0);
  pen.drawImage(sheet, box.left, box.top);
}

function lengthAxis(movie) {
  return { low: movie.x[0], high: movie.x[movie.x.length - 1], label: `x (${movie.length_unit})` };
}

// A round factor that makes the wall's motion visible.
function magnification({ line, picture, top }) {
  const size = line && picture ? Math.max(-line.lowest, line.highest) : 0;
  if (!(size > 0)) return 1;
  return Math.max(tickValues(0, (0.3 * Math.min(...top)) / size, 4).pop(), 1);
}

function drawFrame(canvas, movie, index) {
  const { line, picture, x, bottom, top } = movie;
  const factor = magnification(movie);
  const edge = top.map((y, i) => y + (line ? factor * valueOf(line, line.frames[index][i]) : 0));
  const up = { low: Math.min(...bottom), high: Math.max(...top), label: `${movie.up} (${movie.length_unit})` };
  if (line) up.high += 1.1 * factor * Math.max(line.highest, 0) + 0.03 * (up.high - up.low);
  if (!picture) Object.assign(up, { low: 1.1 * Math.min(line.lowest, 0), label: line.label });
  const across = lengthAxis(movie);
  let height = 280;
  if (!line) {
    // A wave field keeps its proportions.
    const shape = (up.high - up.low) / (across.high - across.low);
    const margins = MARGIN.left + MARGIN.right;
    const width = Math.min(canvas.parentElement.clientWidth - 32 - margins, 520 / shape);
    canvas.style.width = `${width + margins}px`;
    height = Math.round(width * shape) + MARGIN.top + MARGIN.bottom;
  }
  const frame = framedCanvas(canvas, height, across, up);
  if (picture) {
    const levels = picture.frames[index];
    const scale = colourScale(picture);
    paint(frame, scale, (s, t) => {
      const floor = between(x.length, s, (i) => bottom[i]);
      const depth = (up.low + t * (up.high - up.low) - floor) / (between(x.length, s, (i) => edge[i]) - floor);
      if (!(depth >= 0 && depth <= 1)) return null;
      const inRow = (row) => between(x.length, s, (i) => levels[row * x.length + i]);
      return valueOf(picture, between(levels.length / x.length, depth, inRow));
    });
    drawColourBar(frame, scale);
  }
  const trace = (heights, width, dashes) => {
    frame.pen.beginPath();
    heights.forEach((y, i) => frame.pen.lineTo(frame.px(x[i]), frame.py(y)));
    frame.pen.setLineDash(dashes);
    [frame.pen.strokeStyle, frame.pen.lineWidth] = ["#1c2430", width];
    frame.pen.stroke();
  };
  if (line) trace(top, 0.7, [4, 4]);
  if (line) trace(edge, 2.5, []);
  frame.pen.beginPath();
  for (const [x0, y0, x1, y1] of movie.outline) {
    frame.pen.moveTo(frame.px(x0), frame.py(y0));
    frame.pen.lineTo(frame.px(x1), frame.py(y1));
  }
  frame.pen.strokeStyle = "#1c2430";
  frame.pen.stroke();
}

// A slider through the frames, and a button that plays them. It shows the first at once.
function addPlayer(box, times, first, show) {
  const controls = add(box, "div", "controls");
  if (times.length === 1) controls.style.display = "none";
  const button = add(controls, "button", "", "Play");
  const slider = Object.assign(add(controls, "input"), { type: "range", min: 0, max: times.length - 1 });
  slider.setAttribute("aria-label", "time");
  slider.value = first;
  const clock = add(controls, "output");
  const update = () => {
    clock.textContent = `t = ${shortNumber(times[slider.valueAsNumber])} s`;
    show(slider.valueAsNumber);
  };
  let timer = null;
  const advance = () => {
    slider.value = (slider.valueAsNumber + 1) % times.length;
    update();
  };
  button.addEventListener("click", () => {
    timer = timer ? clearInterval(timer) : setInterval(advance, 70);
    button.textContent = timer ? "Pause" : "Play";
  });
  slider.addEventListener("input", update);
  update();
}

function drawMovie(parent, movie) {
  const factor = magnification(movie);
  let title = movie.line ? "The string" : "The wave field";
  if (movie.line && movie.picture) title = `The wall over the ${movie.picture.name} field`;
  const box = section(parent, factor > 1 ? `${title} (displacement \u00d7 ${shortNumber(factor)})` : title);
  const canvas = add(box, "canvas", "drawn");
  let shown = 0;
  const draw = () => drawFrame(canvas, movie, shown);
  addPlayer(box, movie.times, Math.floor((movie.times.length - 1) / 2), (frame) => {
    shown = frame;
    draw();
  });
  window.addEventListener("resize", draw);
}

function drawSpaceTime(parent, movie) {
  const { line, times } = movie;
  const canvas = add(section(parent, "Displacement in space and time"), "canvas", "drawn");
  const draw = () => {
    const up = { low: times[0], high: times[times.length - 1], label: "time (s)" };
    const frame = framedCanvas(canvas, 280, lengthAxis(movie), up);
    const scale = colourScale(line);
    // The frames are evenly spaced, but for the last.
    const spacing = times.length > 1 ? times[1] - times[0] : 1;
    paint(frame, scale, (s, t) => {
      const fraction = (t * (up.high - up.low)) / (spacing * (times.length - 1) || 1);
      const inFrame = (k) => between(movie.x.length, s, (i) => line.frames[k][i]);
      return valueOf(line, between(times.length, fraction, inFrame));
    });
    drawColourBar(frame, scale);
  };
  window.addEventListener("resize", draw);
  draw();
}
