// The deformed section of an indented or inflated body.
/* global section, caption, digits, extent, plots, line, trueToScale, experimentHeading, COLORS */
/* exported deformedSections */
"use strict";

// A layer may be a hundred times as wide as the contact.
const WIDTHS_OF_TOOL = 3;

function sectionPlot({units}, {cells, tools}) {
  const outlines = (axis) => cells.flatMap((cell) => [...cell[axis], cell[axis][0], NaN]);
  const [x, y] = [outlines("x"), outlines("y")];
  const isNear = (i) => tools.every((tool) => {
    const [left, right] = extent(tool.x), [bottom, top] = extent(tool.y);
    const reach = WIDTHS_OF_TOOL * Math.max(right - left, top - bottom) / 2;
    return Math.abs(x[i] - (left + right) / 2) <= reach && Math.abs(y[i] - (bottom + top) / 2) <= reach;
  });
  const shown = (values) => values.filter((value, i) => !Number.isNaN(value) && isNear(i));
  const ofTools = (axis) => tools.flatMap((tool) => tool[axis]);
  return trueToScale(units, [...shown(x), ...ofTools("x")], [...shown(y), ...ofTools("y")],
    [line("", x, y, "#3c4856", {borderWidth: 0.6}),
      tools.map((tool) => line("", tool.x, tool.y, COLORS.red))]);
}

function deformedSections(data) {
  return section("Deformed section", (data.plots.sections || []).map((one) => [
    experimentHeading(data, one.experiment),
    caption(`The fitted model under the largest load, at the time ${digits(one.time, 4)} ${data.units.time}`
      .trim() + "."),
    plots(sectionPlot(data, one))]));
}
