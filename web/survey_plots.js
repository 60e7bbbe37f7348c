// The curves and the frame of raw files, and the range of each curve that is to be fitted.
/* global element, unlessChanged, caption, labelled, counted, shortened, extent, plots */
/* global COLORS, dots, line, curves, SEQUENTIAL, scatterSheet, colorMap */
/* global button, field, numberInput, select */
/* exported CurvePicker, framePicture */
"use strict";

const PALE = "#c9d1da";

function channelTitle({role, column, unit}) {
  return labelled(column || role, unit);
}

// The times of the first and the last row whose `values` lie within the span. What follows the largest value
// does not count, since a gauge springs back when its specimen breaks. An end of the curve stays open.
function rangeWithin(times, values, [low, high]) {
  const sizes = values.map(Math.abs), peak = sizes.lastIndexOf(extent(sizes)[1]);
  const isInside = (value) => Number.isFinite(value) && value >= low && value <= high;
  const inside = times.filter((_, i) => i <= peak && isInside(values[i]));
  if (inside.length < 2) return {};
  const [min, max] = extent(inside), [first, last] = extent(times);
  const typed = (time) => `${Number(time.toPrecision(12))}`;
  return {min: min > first ? typed(min) : "", max: max < last ? typed(max) : ""};
}

// `others` are drawn behind it.
function rangePlot(curve, along, others, choices) {
  const {time, force} = curve, x = curve[along], {min, max} = choices.rangeOf(curve.path);
  const [from, to] = [min === "" ? -Infinity : Number(min), max === "" ? Infinity : Number(max)];
  const chosen = force.values.map((value, i) => time.values[i] >= from && time.values[i] <= to ? value : NaN);
  const isSweep = x.role === "frequency";
  const mark = (name, values, color, order) =>
    ({...(isSweep ? dots : line)("", x.values, values, color), name, order});
  const behind = others.map((other) => line("", other[along].values, other.force.values, PALE,
    {name: shortened(other.path), borderWidth: 0.8, order: 3}));
  // Sweeps repeat their frequencies, so a span of those is no range of rows.
  const ondrag = (span) => choices.setRange(curve.path, rangeWithin(time.values, x.values, span));
  return curves("half", channelTitle(x), channelTitle(force),
    [mark(shortened(curve.path), chosen, COLORS.blue, 1), mark("left out", force.values, COLORS.yellow, 2),
      behind],
    {height: 280, ...(isSweep ? {x: {type: "logarithmic"}} : {ondrag})});
}

function curvePlots(curve, all, choices) {
  if (!curve.force) return null;
  const isAlike = (other) => other !== curve && ["motion", "force"].every((key) =>
    other[key] && other[key].role === curve[key].role && other[key].unit === curve[key].unit);
  return plots(curve.motion && rangePlot(curve, "motion", all.filter(isAlike), choices),
    rangePlot(curve, "time", [], choices));
}

function rangeFields({path, time}, choices) {
  const range = choices.rangeOf(path), [first, last] = extent(time.values), unit = time.unit || "row";
  const end = (label, key, whole) => field(labelled(label, unit),
    numberInput(range[key], (text) => choices.setRange(path, {[key]: text}),
      {placeholder: Number(whole.toPrecision(6))}));
  return [end("Fit from", "min", first), end("Fit to", "max", last),
    button("Whole curve", () => choices.ranges.delete(path))];
}

function CurvePicker() {
  let path = "";
  return {
    view({attrs: {curves: all, choices}}) {
      const curve = all.find((one) => one.path === path) || all[0];
      const names = all.map((one) => [one.path, shortened(one.path)]);
      return element("div",
        caption(`${curve.path}: ${curve.description}.`),
        caption("Drag across a plot to fit only that part. The rest turns yellow."),
        unlessChanged([curve, choices.ranges.get(curve.path)], () => curvePlots(curve, all, choices)),
        element("div.row",
          all.length > 1 && field(`Curve, of ${all.length}`, select(curve.path, names, (one) => path = one)),
          rangeFields(curve, choices)));
    },
  };
}

function loadPlot({path, time, force}) {
  return curves("half", channelTitle(time), channelTitle(force),
    [line("", time.values, force.values, COLORS.blue, {name: shortened(path)})], {height: 170});
}

function framePicture(frame) {
  const rows = frame.x.map((_, i) => i).filter((i) => [frame.x[i], frame.y[i]].every(Number.isFinite));
  if (rows.length === 0) return null;
  const picked = (values) => rows.map((i) => values[i]);
  const sheet = scatterSheet("half", {x: picked(frame.x), y: picked(frame.y), z: []}, frame.unit);
  const map = (name) => frame[name].length > 0 &&
    colorMap(sheet, labelled(name, frame.unit), picked(frame[name]), SEQUENTIAL, extent(frame[name], 0.005));
  return [caption(`${frame.path}, the last of ${counted(frame.count, "frame")}.`),
    plots(map("ux"), map("uy"), frame.load && loadPlot(frame.load))];
}
