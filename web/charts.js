// Curves, as Chart.js draws them.
/* global Chart, digits, extent, shortened, figure */
/* exported COLORS, axis, dots, line, band, level, curves, padded, reading */
"use strict";

// Okabe and Ito's, which colour-blind readers can tell apart.
const COLORS = {blue: "#0072b2", red: "#d55e00", green: "#009e73", yellow: "#e69f00", pink: "#cc79a7",
  sky: "#56b4e9", grey: "#8793a1"};

Object.assign(Chart.defaults,
  {animation: false, responsive: false, events: [], devicePixelRatio: 2, color: "#3c4856"});
Object.assign(Chart.defaults.font, {family: getComputedStyle(document.body).fontFamily, size: 11});

// Thin lines on a transparent canvas turn dark in a PDF.
Chart.register({
  id: "paper",
  beforeDraw({ctx, width, height}) {
    ctx.fillStyle = "#fff";
    ctx.fillRect(0, 0, width, height);
  },
});

// All labels of an axis have one form.
function tickLabel(value, _, ticks) {
  const largest = Math.max(...ticks.map((tick) => Math.abs(tick.value)));
  // The tick at 0 may carry a rounding error.
  const isZero = (number) => this.type === "linear" && Math.abs(number) < 1e-12 * largest;
  const tiny = ticks.some((tick) => !isZero(tick.value) && Math.abs(tick.value) < 1e-4);
  const plain = largest >= 2e-3 && largest < 1e6 && !tiny;
  const rounded = isZero(value) ? 0 : Number(value.toPrecision(10));
  return plain || rounded === 0 ? `${rounded}` : rounded.toExponential().replace("+", "");
}

function axis(title, options = {}) {
  const logarithmic = options.type === "logarithmic";
  return {
    type: "linear",
    title: {display: true, text: title && shortened(title), padding: 2},
    grid: {color: "#edf0f3", tickLength: 4, borderColor: "#8793a1", tickColor: "#8793a1"},
    ...options,
    ticks: {
      maxRotation: 0, maxTicksLimit: 8, includeBounds: false, padding: 3,
      callback: tickLabel,
      ...options.ticks,
    },
    afterBuildTicks(scale) {
      const decades = scale.ticks.filter(({value}) => /^1\.0+e/.test(value.toExponential(6)));
      const stride = Math.ceil(decades.length / 7);
      if (logarithmic && decades.length > 1) scale.ticks = decades.filter((_, k) => k % stride === 0);
    },
  };
}

function points(x, y) {
  return x.map((value, i) => ({x: value, y: Number.isFinite(y[i]) ? y[i] : NaN}));
}

function dots(label, x, y, color = COLORS.blue) {
  const few = x.length <= 150;
  return {label, data: points(x, y), pointRadius: few ? 2.2 : 1.2, borderWidth: 0, order: 2,
    backgroundColor: color + (few ? "d0" : "80")};
}

function line(label, x, y, color = COLORS.red, options = {}) {
  return {label, data: points(x, y), showLine: true, pointRadius: x.length > 1 ? 0 : 3, borderWidth: 1.6,
    borderColor: color, backgroundColor: color, borderJoinStyle: "round", order: 1, ...options};
}

// A dashed line across `x`.
function level(label, x, value) {
  return line(label, extent(x), [value, value], "#3c4856",
    {borderWidth: 1, borderDash: [4, 3], pointStyle: "line", isGuide: true});
}

// A line within two standard deviations to either side, which are cut off beyond `limits`.
function band(x, values, deviations, [low, high]) {
  const edge = (sign) => values.map((value, i) => Math.min(Math.max(
    value + sign * 2 * (deviations[i] === null ? Infinity : deviations[i]), 2 * low - high), 2 * high - low));
  const style = {borderWidth: 0, pointRadius: 0, order: 3, isGuide: true};
  return [line("", x, values, COLORS.blue), line("", x, edge(-1), "#0072b230", style),
    line("", x, edge(1), "#0072b230", {...style, fill: "-1"})];
}

function padded([low, high], share = 0.08) {
  const margin = share * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}

// "force [N]" and 2 give "force: 2 N".
function reading(title, value) {
  const [, name, unit = ""] = /^(.*?)(?: \[([^[]*)\])?$/s.exec(title);
  return `${shortened(name)}: ${digits(value, 6)} ${unit}`.trim();
}

// Of the points within the axes. Guides, such as the edges of a band, are no data.
function nearestPoint(chart, place) {
  let nearest = null, least = Infinity;
  chart.data.datasets.forEach((set, s) => {
    if (set.isGuide) return;
    chart.getDatasetMeta(s).data.forEach(({x, y, skip}, i) => {
      const distance = Math.hypot(x - place.x, y - place.y);
      if (skip || distance >= least || !chart.isPointInArea({x, y})) return;
      least = distance;
      nearest = {x, y, name: set.name || set.label, values: set.data[i]};
    });
  });
  return nearest;
}

// Labelled datasets get a legend. A dataset's `name` is for the pointer alone.
function curves(size, xTitle, yTitle, datasets, {x = {}, y = {}, height = 210, ondrag} = {}) {
  const shown = datasets.flat().filter(Boolean);
  const [min, max] = extent(shown.flatMap((set) => set.data.map((point) => point.x)));
  const legend = {display: shown.some((set) => set.label), align: "end",
    labels: {usePointStyle: true, boxWidth: 8, boxHeight: 7, padding: 8, filter: (item) => item.text}};
  const read = (chart, place) => {
    const point = nearestPoint(chart, place);
    return point && {...point,
      lines: [point.name, reading(yTitle, point.values.y), reading(xTitle, point.values.x)].filter(Boolean)};
  };
  return figure(size, height, `${yTitle} against ${xTitle}`, {
    type: "scatter",
    data: {datasets: shown.map((set) => ({clip: {left: 4, right: 4, top: 2, bottom: 2}, ...set}))},
    options: {
      layout: {padding: {top: 4, right: 8}},
      scales: {x: axis(xTitle, {...(min < max && {min, max}), ...x}), y: axis(yTitle, y)},
      plugins: {legend},
    },
  }, {read, ondrag});
}
