// The curves of several fits over the same data. A fit has a `name`, a `place` that gives it its colour, the
// `channels` of its result, and the `paths` and `maps` of its plots.
/* global element, labelled, COLORS, plots, dots, line, curves */
/* exported swatch, overlays */
"use strict";

const FIRST_OVERLAID_EXPERIMENTS = 6;

// The colours repeat, in ever shorter dashes.
function strokeOf(place) {
  const colors = Object.values(COLORS).filter((color) => color !== COLORS.grey);
  const kinds = [{style: "solid", dashes: []}, {style: "dashed", dashes: [6, 3]},
    {style: "dotted", dashes: [2, 2]}];
  return {color: colors[place % colors.length], ...kinds[Math.floor(place / colors.length) % kinds.length]};
}

function swatch(place) {
  const {color, style} = strokeOf(place);
  return element("span.swatch", {style: {borderTopColor: color, borderTopStyle: style}});
}

// A fit's curve of one channel, with the load along it if that is known.
function traceOf(fit, {experiment, name}) {
  const channel = fit.channels.find((one) => one.experiment === experiment && one.name === name);
  if (!channel) return null;
  const path = fit.paths.find((one) => one.experiment === experiment && one.channel === name &&
    one.value.length === channel.curve.time.length);
  return {fit, path, ...channel.curve};
}

// A search that still runs has no maps yet.
function isOfFrames(fits, {name}) {
  return /\.u[xyz]$/.test(name) || fits.some(({maps}) => maps.some((one) => one.name === name));
}

function channelOverlays(fits, shown, units, channel) {
  const all = fits.map((fit) => traceOf(fit, channel)).filter(Boolean), {path} = all[0];
  const traces = path ? all.filter((trace) => trace.path && trace.path.quantity === path.quantity) : all;
  const along = (trace) => path ? trace.path.value : trace.time;
  const title = path ? labelled(path.quantity, path.unit) : labelled("time", units.time);
  const options = {x: path && path.moduli ? {type: "logarithmic"} : {}, height: 240};
  const lines = (valuesOf) => traces.filter(({fit}) => shown.includes(fit)).map((trace) => {
    const {color, dashes} = strokeOf(trace.fit.place);
    return line("", along(trace), valuesOf(trace), color, {name: trace.fit.name, borderDash: dashes});
  });
  const residuals = (what) => curves("half", title, labelled(`${what} of ${channel.name}`, channel.unit),
    lines(({residual}) => residual), options);
  if (isOfFrames(fits, channel)) return residuals("rms residual");
  const fullest = traces.reduce((a, b) => b.time.length > a.time.length ? b : a);
  return [curves("half", title, labelled(channel.name, channel.unit),
    [{...dots("measured", along(fullest), fullest.measured, COLORS.grey), pointRadius: 2.4},
      lines(({measured, residual}) => measured.map((value, i) => value + residual[i]))], options),
  residuals("residual")];
}

// The data comes from all `fits`, and the curves from those that are `shown`.
function overlays(fits, shown, units) {
  const channels = fits.flatMap((fit) => fit.channels);
  const experiments = [...new Set(channels.map(({experiment}) => experiment))];
  return experiments.slice(0, FIRST_OVERLAID_EXPERIMENTS).map((name) => {
    const own = new Map(channels.filter(({experiment}) => experiment === name).map((one) => [one.name, one]));
    return element("div", experiments.length > 1 && element("h3", `Experiment ${name}`),
      plots([...own.values()].map((channel) => channelOverlays(fits, shown, units, channel))));
  });
}
