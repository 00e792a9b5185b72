"use strict";
// Triangles in colours, which the reader can turn: a vessel's wall, or a movie of fluids and solids.
// They are drawn pixel by pixel, so they need no graphics card.

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((value) => value / (Math.hypot(...a) || 1));

// Right, up and towards the reader: the directions in which the points spread most, and least.
function bestAxes(points) {
  const widest = (skipped) => {
    let axis = [0.8, 0.5, 0.3];
    for (let round = 0; round < 12; ++round) {
      const next = [0, 0, 0];
      for (const point of points) {
        const along = dot(point, axis);
        for (let c = 0; c < 3; ++c) next[c] += along * point[c];
      }
      axis = unit(next.map((value, c) => value - dot(next, skipped) * skipped[c]));
    }
    return axis;
  };
  const right = widest([0, 0, 0]);
  const up = widest(right);
  return [right, up, cross(right, up)];
}

function fillTriangle(image, depths, [a, b, c], colours) {
  const area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  if (area === 0) return;
  const span = (k, size) => [
    Math.max(Math.ceil(Math.min(a[k], b[k], c[k])), 0),
    Math.min(Math.max(a[k], b[k], c[k]), size - 1),
  ];
  const [[left, right], [top, bottom]] = [span(0, image.width), span(1, image.height)];
  for (let y = top; y <= bottom; ++y) {
    for (let x = left; x <= right; ++x) {
      const u = ((x - a[0]) * (c[1] - a[1]) - (y - a[1]) * (c[0] - a[0])) / area;
      const v = ((b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])) / area;
      if (u < -1e-6 || v < -1e-6 || u + v > 1 + 1e-6) continue;
      const mix = (k) => a[k] + u * (b[k] - a[k]) + v * (c[k] - a[k]);
      const pixel = y * image.width + x;
      if (mix(2) <= depths[pixel]) continue;
      depths[pixel] = mix(2);
      const [colour, light] = [colours[Math.round(mix(3))], mix(4)];
      for (let k = 0; k < 3; ++k) image.data[4 * pixel + k] = colour[k] * light;
      image.data[4 * pixel + 3] = 255;
    }
  }
}

function turnAxes(axes, k, angle) {
  const [side, front] = [axes[k], axes[2]];
  axes[k] = side.map((value, c) => Math.cos(angle) * value + Math.sin(angle) * front[c]);
  axes[2] = front.map((value, c) => Math.cos(angle) * value - Math.sin(angle) * side[c]);
}

function drawSurface(parent, surface) {
  const title = !surface.times ? "The wall" : surface.times.length > 1 ? "The motion" : "The result";
  const box = section(parent, surface.magnified > 1 ? `${title}, with displacements ${surface.magnified} times their size` : title);
  const canvas = add(box, "canvas", "drawn turned");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", `${title}, in the colours of the chosen quantity`);
  const controls = add(box, "div", "controls");
  const choice = add(controls, "select");
  for (const quantity of surface.quantities) add(choice, "option", "", quantity.label);
  const closeness = add(controls, "input");
  Object.assign(closeness, { type: "range", min: 0, max: 3, step: 0.1, value: 0 });
  closeness.setAttribute("aria-label", "Zoom");
  const handling = surface.flat ? "Drag to move" : "Drag to turn, or with Shift to move";
  add(controls, "small", "", `${handling}; the slider zooms. The colours span all but the outer 1 % of the values.`);
  const threes = (list) => Array.from({ length: list.length / 3 }, (unused, i) => list.slice(3 * i, 3 * i + 3));
  const [raw, triangles] = [threes(surface.points), threes(surface.corners)];
  const middle = [0, 1, 2].map((c) => raw.reduce((sum, point) => sum + point[c], 0) / raw.length);
  const centred = (point) => point.map((value, c) => value - middle[c]);
  const points = raw.map(centred);
  const shift = [0, 0];
  const sums = points.map(() => [0, 0, 0]);
  for (const corners of triangles) {
    const edge = (to) => points[corners[to]].map((value, c) => value - points[corners[0]][c]);
    const normal = cross(edge(1), edge(2));
    for (const corner of corners) for (let c = 0; c < 3; ++c) sums[corner][c] += normal[c];
  }
  const normals = sums.map(unit);
  const axes = surface.times ? [[1, 0, 0], [0, 1, 0], [0, 0, 1]] : bestAxes(points);
  if (surface.times && !surface.flat) {
    turnAxes(axes, 0, 0.5);
    turnAxes(axes, 1, -0.3);
  }
  let shown = 0;
  const movedBy = (moves) => {
    const size = moves.length / points.length;
    return points.map((point, i) => point.map((value, c) => value + (c < size ? moves[size * i + c] : 0)));
  };
  // The view holds the shape at rest and the last one.
  const framed = surface.moves?.length ? [...points, ...movedBy(surface.moves.at(-1))] : points;

  const draw = () => {
    const [width, height] = [canvas.clientWidth, surface.flat ? 320 : 440];
    const ratio = Math.min(window.devicePixelRatio || 1, 2);
    [canvas.width, canvas.height, canvas.style.height] = [width * ratio, height * ratio, `${height}px`];
    const pen = canvas.getContext("2d");
    const frame = { left: 0, top: 10, width: Math.max(width - MARGIN.right, 10), height: height - 20 };
    const image = pen.createImageData(Math.round(frame.width * ratio), canvas.height);
    const quantity = surface.quantities[choice.selectedIndex];
    const scale = colourScale(quantity);
    const colours = Array.from({ length: quantity.levels + 1 }, (unused, level) => scale.colour(valueOf(quantity, level)));
    const grey = colours.push([70, 70, 70]) - 1;
    const values = quantity.frames ? quantity.frames[shown] : quantity.values;
    const seen = (surface.moves?.length ? movedBy(surface.moves[shown]) : points).map((point) => axes.map((axis) => dot(point, axis)));
    const [across, up] = [0, 1].map((k) => [Math.min, Math.max].map((most) => framed.reduce((a, p) => most(a, dot(p, axes[k])), 0)));
    const near = 2 ** closeness.value;
    const zoom = (surface.flat ? 0.98 : 0.88) * near * Math.min(image.width / (across[1] - across[0]), image.height / (up[1] - up[0]));
    const onScreen = (x, y) => [
      image.width / 2 + near * ratio * shift[0] + zoom * (x - (across[0] + across[1]) / 2),
      image.height / 2 + near * ratio * shift[1] - zoom * (y - (up[0] + up[1]) / 2),
    ];
    const placed = seen.map(([x, y, z], i) => [
      ...onScreen(x, y),
      z,
      values[i] ?? grey,
      0.62 + 0.38 * Math.abs(dot(normals[i], axes[2])),
    ]);
    const depths = new Float32Array(image.width * image.height).fill(-Infinity);
    // A body may have sharp edges, so each of its faces gets its own light.
    const lit = (corners) => {
      if (!surface.times || surface.flat) return corners.map((i) => placed[i]);
      const edge = (to) => seen[corners[to]].map((value, c) => value - seen[corners[0]][c]);
      const light = 0.62 + 0.38 * Math.abs(unit(cross(edge(1), edge(2)))[2]);
      return corners.map((i) => [...placed[i].slice(0, 4), light]);
    };
    for (const corners of triangles) fillTriangle(image, depths, lit(corners), colours);
    pen.putImageData(image, 0, 0);
    pen.scale(ratio, ratio);
    Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center", lineWidth: 3, strokeStyle: "#fff" });
    for (const mark of surface.marks.slice(0, 40)) {
      const [x, y] = onScreen(...axes.map((axis) => dot(centred(mark.point), axis))).map((value) => value / ratio);
      if (x > frame.width) continue;
      pen.strokeText(mark.name, x, y + 4);
      pen.fillText(mark.name, x, y + 4);
    }
    drawColourBar({ pen, box: frame, write: writer(pen) }, scale);
  };
  let waiting = false;
  canvas.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    if (event.shiftKey || surface.flat) {
      shift[0] += event.movementX / 2 ** closeness.value;
      shift[1] += event.movementY / 2 ** closeness.value;
    } else {
      turnAxes(axes, 0, event.movementX / 150);
      turnAxes(axes, 1, -event.movementY / 150);
    }
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      draw();
    });
  });
  choice.addEventListener("change", draw);
  closeness.addEventListener("input", draw);
  window.addEventListener("resize", draw);
  if (!surface.times) return draw();
  addPlayer(box, surface.times, surface.times.length - 1, (frame) => {
    shown = frame;
    draw();
  });
}
