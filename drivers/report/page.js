"use strict";
// Lays out the report. Texts from the data go in as textContent only, never as markup.

const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#7f3fbf"];
const DASHES = [[], [6, 3], [2, 2]];
const MARKERS = ["circle", "rectRot", "triangle"];

function add(parent, tag, className, text) {
  const element = parent.appendChild(document.createElement(tag));
  if (className) element.className = className;
  if (text !== undefined) element.textContent = text;
  return element;
}

function section(parent, title, className) {
  const element = add(parent, "section", className);
  if (title) add(element, "h2", "", title);
  return element;
}

function shortNumber(value) {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(6));
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}

// Decades are labelled, and 2 and 5 as well where the axis is short.
function logarithmicLabel(value, index, ticks) {
  const digit = Math.round(value / 10 ** Math.floor(Math.log10(value) + 1e-9));
  const short = ticks[ticks.length - 1].value / ticks[0].value < 200;
  return digit === 1 || (short && (digit === 2 || digit === 5)) ? shortNumber(value) : null;
}

function axis(label, logarithmic, whole) {
  return {
    type: logarithmic ? "logarithmic" : "linear",
    title: { display: true, text: label },
    ticks: {
      callback: logarithmic ? logarithmicLabel : shortNumber,
      precision: whole ? 0 : undefined,
      maxRotation: 0,
    },
  };
}

function drawChart(parent, chart) {
  const scatter = chart.style.startsWith("scatter");
  const logarithmic = scatter || chart.style.startsWith("log");
  const plot = add(section(parent, chart.title), "div", chart.series.length > 6 ? "plot tall" : "plot");
  const canvas = add(plot, "canvas");
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", chart.title);
  const datasets = chart.series.map((series, position) => {
    const look = series.look ?? position;
    const round = Math.floor(look / PALETTE.length) % DASHES.length;
    return {
      label: series.name,
      data: series.points.map(([x, y]) => ({ x, y })),
      borderColor: PALETTE[look % PALETTE.length],
      backgroundColor: PALETTE[look % PALETTE.length],
      borderDash: DASHES[round],
      borderWidth: 1.5,
      pointStyle: MARKERS[round],
      pointRadius: scatter ? 6 : series.points.length < 25 ? 2.5 : 0,
      showLine: !scatter,
    };
  });
  const x = axis(chart.x, scatter || chart.style === "log-log", chart.x === "iteration");
  const y = axis(chart.y, logarithmic, chart.style === "count");
  if (!scatter) x.bounds = "data";
  if (!scatter && chart.style !== "log-log") {
    // Ticks count from the axis's start, so one that is nearly 0 is moved there to keep them round.
    const xs = chart.series.flatMap((series) => series.points.map((point) => point[0]));
    const low = xs.reduce((a, b) => Math.min(a, b), Infinity);
    if (low > 0 && xs.some((value) => value > 50 * low)) x.min = 0;
    x.afterBuildTicks = ({ ticks }) => {
      const gap = (i) => ticks[i].value - ticks[i - 1].value;
      if (ticks.length > 2 && gap(ticks.length - 1) < 0.99 * gap(1)) ticks.pop();
    };
  }
  y.beginAtZero = chart.style === "count";
  if (chart.style === "from-zero") y.min = 0;
  new Chart(canvas, {
    type: "scatter",
    data: { datasets },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "nearest", intersect: false },
      scales: { x, y },
      plugins: {
        legend: {
          display: datasets.length > 1 || chart.legend === true,
          position: "bottom",
          labels: { usePointStyle: true, boxWidth: 8, boxHeight: 8, padding: 10 },
        },
        tooltip: {
          callbacks: {
            label: (item) => `${item.dataset.label}: ${shortNumber(item.raw.x)}, ${shortNumber(item.raw.y)}`,
          },
        },
      },
    },
  });
}

function drawTable(parent, data) {
  const table = add(add(section(parent, data.title), "div", "scroll"), "table");
  const head = add(table, "tr");
  for (const cell of data.head) add(head, "th", "", cell);
  for (const cells of data.rows) {
    const row = add(table, "tr");
    for (const cell of cells) add(row, "td", Number.isFinite(Number(cell)) ? "number" : "", cell);
  }
}

function drawReport(main, data) {
  document.title = `${data.title} - Intima`;
  const heading = add(main, "h1", "", data.title);
  if (data.status) add(heading, "span", `status ${data.status}`, data.status);
  if (data.message) add(section(main, "The run stopped", "alert"), "p", "", data.message);
  if (data.warnings.length > 0) {
    const box = section(main, "Warnings", "alert");
    for (const warning of data.warnings) add(box, "p", "", warning);
  }
  if (data.facts) {
    const facts = section(main, "", "facts");
    for (const [name, text] of data.facts) {
      const fact = add(facts, "div");
      add(fact, "small", "", name);
      add(fact, "span", "", text);
    }
  }
  if (data.movie) drawMovie(main, data.movie);
  if (data.surface) (data.surface.starts ? drawNetwork : drawSurface)(main, data.surface);
  // The charts come before a picture's tables, and before any long one but the first.
  const isEarly = (table, i) => !data.movie && !data.surface && (i === 0 || table.rows.length <= 20);
  for (const table of data.tables.filter(isEarly)) drawTable(main, table);
  const charts = add(main, "div", "charts");
  const line = data.movie?.line;
  if (line && line.highest > line.lowest && data.movie.times.length > 1) drawSpaceTime(charts, data.movie);
  for (const chart of data.charts) drawChart(charts, chart);
  for (const table of data.tables.filter((table, i) => !isEarly(table, i))) drawTable(main, table);
  const details = add(main, "details");
  add(details, "summary", "", "The case");
  add(details, "pre", "", data.case);
  document.body.dataset.drawn = String(document.querySelectorAll("canvas").length);
}

drawReport(document.querySelector("main"), JSON.parse(document.getElementById("data").textContent));
