"use strict";
// A network's vessels as lines, as wide as their radii say, in the colours of a chosen quantity.

// The wide view of a plane picture whose two axes have one scale.
function toScale(network, width, height) {
  const spans = [network.x, network.y].map((axis) => axis.highest - axis.lowest);
  const perPixel = 1.12 * Math.max(spans[0] / width, spans[1] / height);
  return [network.x, network.y].map((axis, k) => {
    const [middle, half] = [(axis.lowest + axis.highest) / 2, (perPixel * [width, height][k]) / 2];
    return { low: middle - half, high: middle + half };
  });
}

function strokeVessels({ pen, px, py }, network, quantity, scale, widest) {
  const at = (series, i) => valueOf(series, series.values[i]);
  const starts = new Set(network.starts);
  pen.lineCap = "round";
  // The palest colour would be lost on the page without an outline.
  for (const outline of [true, false]) {
    for (let i = 1; i < network.x.values.length; ++i) {
      if (starts.has(i)) continue;
      const width = Math.max((widest * at(network.radius, i)) / network.radius.highest, widest > 5 ? 2.5 : 0.8);
      const value = (at(quantity, i - 1) + at(quantity, i)) / 2;
      pen.lineWidth = width + (outline ? Math.min(1.2, width / 2) : 0);
      pen.strokeStyle = outline ? "#8a8f98" : `rgb(${scale.colour(value).join(",")})`;
      pen.beginPath();
      for (const k of [i - 1, i]) pen.lineTo(px(at(network.x, k)), py(at(network.y, k)));
      pen.stroke();
    }
  }
}

// A name moves up or down until it covers no other, or else is left out.
function markProbes({ pen, box, px, py }, marks) {
  const taken = [];
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "left", fillStyle: "#1c2430" });
  for (const { name, point } of marks) {
    const [x, y, width] = [px(point[0]), py(point[1]), pen.measureText(name).width];
    const left = Math.min(x + 6, box.left + box.width - width - 2);
    const isFree = (top) => taken.every((other) => Math.abs(other.top - top) > 12 || other.right < left || other.left > left + width);
    const top = [-12, 13, -25, 26].map((shift) => y + shift).find(isFree);
    if (top === undefined) continue;
    taken.push({ top, left, right: left + width });
    Object.assign(pen, { lineWidth: 3, strokeStyle: "#fff" });
    pen.strokeText(name, left, top);
    pen.fillText(name, left, top);
    pen.beginPath();
    pen.arc(x, y, 3, 0, 2 * Math.PI);
    pen.stroke();
    pen.fill();
  }
}

// The vessel that passes within 12 pixels of a point, and its nearest node.
function vesselNear({ px, py }, network, x, y) {
  const place = (i) => [px(valueOf(network.x, network.x.values[i])) - x, py(valueOf(network.y, network.y.values[i])) - y];
  let nearest = { gap: 12 };
  network.starts.forEach((start, stroke) => {
    for (let i = start + 1; i < (network.starts[stroke + 1] ?? network.x.values.length); ++i) {
      const [[ax, ay], [bx, by]] = [place(i - 1), place(i)];
      const [dx, dy] = [bx - ax, by - ay];
      const share = Math.min(Math.max(-(ax * dx + ay * dy) / (dx * dx + dy * dy || 1), 0), 1);
      const gap = Math.hypot(ax + share * dx, ay + share * dy);
      if (gap < nearest.gap) nearest = { gap, name: network.names[stroke], node: i - 1 + Math.round(share) };
    }
  });
  return nearest;
}

function drawNetwork(parent, network) {
  const box = section(parent, "The network");
  const canvas = add(box, "canvas", "drawn");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", "The vessels, in the colours of the chosen quantity");
  const controls = add(box, "div", "controls");
  const choice = add(controls, "select");
  const hint = "Point at a vessel for its name and value.";
  const pointed = add(controls, "output", "", hint);
  let frame;
  choice.setAttribute("aria-label", "The quantity");
  for (const quantity of network.quantities) add(choice, "option", "", quantity.label);
  const draw = () => {
    const count = network.starts.length;
    const height = Math.min(180 + 60 * Math.sqrt(count), 640);
    const [across, up] = toScale(network, canvas.clientWidth - MARGIN.left - MARGIN.right, height - MARGIN.top - MARGIN.bottom);
    frame = framedCanvas(canvas, height, { ...across, label: network.across }, { ...up, label: "" });
    // Heights only keep the vessels apart.
    frame.pen.clearRect(0, 0, MARGIN.left - 2, frame.box.top + frame.box.height + 4);
    const quantity = network.quantities[choice.selectedIndex];
    const scale = colourScale(quantity);
    strokeVessels(frame, network, quantity, scale, count > 300 ? 5 : 16);
    markProbes(frame, network.marks);
    drawColourBar(frame, scale);
  };
  canvas.addEventListener("pointermove", (event) => {
    const { name, node } = vesselNear(frame, network, event.offsetX, event.offsetY);
    const quantity = network.quantities[choice.selectedIndex];
    pointed.textContent = name === undefined ? hint : `${name}: ${Number(valueOf(quantity, quantity.values[node]).toPrecision(3))}`;
  });
  choice.addEventListener("change", draw);
  window.addEventListener("resize", draw);
  draw();
}
