// Moduli on logarithmic axes, the shifts of time, and a rubber's standard tests.
/* global section, caption, labelled, words, extent, COLORS, plots, dots, line, curves, band, padded */
/* exported modulusPlots, moduliSection, standardTestSection */
"use strict";

const LOGARITHMIC = {type: "logarithmic"};

// Linear between the result's temperatures.
function logShiftAt(shifts, celsius) {
  if (shifts.length < 2) return shifts.length === 1 ? shifts[0].log_shift : 0;
  const after = shifts.findIndex((shift) => shift.celsius >= celsius);
  const right = after < 0 ? shifts.length - 1 : Math.max(after, 1);
  const [a, b] = [shifts[right - 1], shifts[right]];
  return a.log_shift + (b.log_shift - a.log_shift) * (celsius - a.celsius) / (b.celsius - a.celsius);
}

// From blue for the coldest row to red for the warmest.
function byTemperature(dataset, celsius) {
  const [low, high] = extent(celsius);
  if (low === high) return dataset;
  const color = (value) => `hsl(${220 + 150 * (value - low) / (high - low)}, 70%, 45%)`;
  return {...dataset, label: `${Math.round(low)} °C in blue to ${Math.round(high)} °C in red`,
    backgroundColor: celsius.map(color)};
}

// A logarithmic axis has no place for the rest.
function positive(values) {
  return values.map((value) => value > 0 ? value : NaN);
}

function modulusPlots({result}, fit, path) {
  const {measured, residual} = fit.curve;
  const shifts = result.shifts || [], sign = path.quantity === "time" ? -1 : 1;
  const shifted = shifts.length > 0 && path.celsius.length > 0;
  const x = positive(path.value.map((value, i) =>
    shifted ? value * 10 ** (sign * logShiftAt(shifts, path.celsius[i])) : value));
  const order = x.map((_, i) => i).filter((i) => x[i] > 0).sort((i, j) => x[i] - x[j]);
  const model = line("model", order.map((i) => x[i]), positive(order.map((i) => measured[i] + residual[i])),
    shifted ? "#3c4856" : COLORS.red, {borderWidth: 1.2});
  const rows = (along) => byTemperature(dots("measured", along, positive(measured)), path.celsius);
  const title = labelled(`${shifted ? "reduced " : ""}${path.quantity}`, path.unit);
  const name = labelled(fit.name, fit.unit), axes = {x: LOGARITHMIC, y: LOGARITHMIC};
  const misses = residual.map((value, i) => 100 * value / measured[i]);
  return [
    shifted && curves("half", labelled(path.quantity, path.unit), name, [rows(positive(path.value))], axes),
    curves("half", title, name, [rows(x), model], axes),
    !shifted && curves("half", title, "residual [%]", [dots("", x, misses, COLORS.grey)], {x: LOGARITHMIC})];
}

function bandedModuli(xTitle, yTitle, x, parts) {
  const [low, high] = extent(parts.flatMap(({values}) => positive(values)));
  const max = 10 ** Math.ceil(Math.log10(high));
  const min = Math.max(10 ** Math.floor(Math.log10(low)), 1e-5 * max);
  const sets = parts.map(({label, values, deviations, color}) => {
    const [middle, ...edges] = band(x, values, deviations, [min, max]);
    const above = (set) => ({...set, data: set.data.map((at) => ({...at, y: Math.max(at.y, min / 2)}))});
    return [{...above(middle), label, borderColor: color, backgroundColor: color}, ...edges.map(above)];
  });
  return curves("half", xTitle, yTitle, sets, {x: LOGARITHMIC, y: {...LOGARITHMIC, min, max}});
}

function shiftPlot(shifts) {
  const [celsius, values, deviations] = ["celsius", "log_shift", "std_dev"].map((key) =>
    shifts.map((shift) => shift[key]));
  const [min, max] = padded(extent(values));
  const loose = shifts.filter(({determined}) => !determined);
  const marks = dots("not determined", loose.map((shift) => shift.celsius),
    loose.map((shift) => shift.log_shift), COLORS.red);
  return curves("half", "temperature [°C]", "log shift",
    [band(celsius, values, deviations, [min, max]), loose.length > 0 && marks], {y: {min, max}});
}

function moduliSection({result: {moduli, shifts = []}, units}) {
  const symbol = moduli && moduli.shear ? "G" : "E";
  const part = (label, key, color) =>
    ({label, values: moduli[key], deviations: moduli[`${key}_std_dev`], color});
  const cycles = units.time === "s" ? "Hz" : units.time && `1/${units.time}`;
  return section("Moduli",
    moduli && caption("The fitted law at small strain and its reference temperature, within two standard " +
      "deviations. The first and the last decade are extrapolated."),
    plots(moduli && [
      bandedModuli(labelled("time", units.time), labelled(`relaxation modulus ${symbol}`, units.stress),
        moduli.time, [part("", "relaxation", COLORS.blue)]),
      bandedModuli(labelled("frequency", cycles), labelled(`modulus ${symbol}`, units.stress),
        moduli.frequency, [part("storage", "storage", COLORS.blue), part("loss", "loss", COLORS.red)])],
    shifts.length > 1 && shiftPlot(shifts)));
}

// Half as far again as the tests went, in the logarithm, and at least to twice the length.
function shownStretch(paths) {
  const stretches = paths.filter(({quantity}) => quantity === "strain" || quantity === "stretch")
    .flatMap(({quantity, value}) => value.map((one) => quantity === "strain" ? 1 + one : one));
  return Math.min(Math.max(extent(stretches)[1] ** 1.5, 2), 10);
}

function standardTestPlot({result, units}, {test, stretch, nominal_stress: stress}, most) {
  const limits = result.instabilities.filter((one) => one.test === test).map((one) => one.stretch);
  const from = Math.max(0, ...limits.filter((limit) => limit <= 1));
  const to = Math.min(Infinity, ...limits.filter((limit) => limit >= 1));
  // Compression to the inverse of that would dwarf the rest.
  const shown = stretch.map((_, i) => i).filter((i) => stretch[i] >= 0.6 && stretch[i] <= most);
  const isStable = (i) => stretch[i] > from && stretch[i] < to;
  const part = (label, keeps, color, options) => shown.some(keeps) &&
    line(label, shown.map((i) => stretch[i]), shown.map((i) => keeps(i) ? stress[i] : NaN), color, options);
  return curves("third", `${words(test)} stretch`, labelled("nominal stress", units.stress),
    [part("stable", isStable, COLORS.blue),
      part("unstable", (i) => !isStable(i), COLORS.red, {borderDash: [4, 3]})]);
}

function standardTestSection(data) {
  const tests = (data.plots.standard_tests || []).filter(({stretch}) => stretch.length > 0);
  const most = shownStretch(data.plots.load_paths);
  return section("Standard tests",
    tests.length > 0 && caption("What the fitted law predicts on first loading, once it has relaxed."),
    plots(tests.map((test) => standardTestPlot(data, test, most))));
}
