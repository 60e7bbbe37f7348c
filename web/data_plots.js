// The model against the data: curves of sensors, and maps of DIC frames.
/* global element, island, section, caption, digits, labelled, brief, extent, channelTable */
/* global COLORS, plots, dots, line, level, curves, band, padded, table */
/* global SEQUENTIAL, DIVERGING, scatterSheet, colorMap, frameSlider, modulusPlots */
/* exported fitSection, flowSection, experimentHeading */
"use strict";

// Each plot holds megabytes of pixels.
const FIRST_EXPERIMENTS = 16;

function experimentHeading({experiments}, name) {
  return experiments.length > 1 && element("h3", `Experiment ${name}`);
}

function sensorPlots(data, fit) {
  const {time, measured, residual} = fit.curve;
  const load = data.plots.load_paths.find((path) =>
    path.experiment === fit.experiment && path.channel === fit.name);
  if (load && load.moduli) return modulusPlots(data, fit, load);
  const [x, title] = load ? [load.value, labelled(load.quantity, load.unit)] :
    [time, labelled("time", data.units.time)];
  return [
    curves("half", title, labelled(fit.name, fit.unit),
      [dots("measured", x, measured), line("model", x, measured.map((value, i) => value + residual[i]))]),
    curves("half", title, labelled("residual", fit.unit), [dots("", x, residual, COLORS.grey),
      fit.noise > 0 && [level("twice the noise", x, 2 * fit.noise), level("", x, -2 * fit.noise)]])];
}

function frameCurve(data, fit) {
  const {time, measured, residual} = fit.curve;
  const options = {pointRadius: time.length <= 60 ? 2 : 0};
  return time.length > 1 && curves("half", labelled("time", data.units.time),
    labelled(`rms of ${fit.name}`, fit.unit), [line("measured", time, measured, COLORS.blue, options),
      line("residual", time, residual, COLORS.red, options),
      fit.noise > 0 && level("noise", time, fit.noise)],
    {y: {type: "logarithmic"}, height: 180});
}

function frameMaps(size, maps, frame, unit) {
  const sheet = scatterSheet(size, frame, unit);
  const fitted = frame.measured.map((value, i) => value + frame.residual[i]);
  // A few failed points must not set the scale.
  const range = extent([...frame.measured, ...fitted], 0.005);
  const reach = extent(frame.residual.map(Math.abs), 0.01)[1] || 1;
  const title = (what) => labelled(`${what} ${maps.name}`, maps.unit);
  return [colorMap(sheet, title("measured"), frame.measured, SEQUENTIAL, range),
    colorMap(sheet, title("fitted"), fitted, SEQUENTIAL, range),
    colorMap(sheet, title("residual of"), frame.residual, DIVERGING, [-reach, reach])];
}

// The times of the frames that can be shown.
function offeredTimes({fetchFrame}, {frames, times}) {
  return fetchFrame && times.length > 0 ? times : frames.map(({time}) => time);
}

function missingFrames({fetchFrame}, maps, offered) {
  if (offered >= maps.frame_count) return null;
  const hasMore = !fetchFrame && maps.times.length > offered;
  return caption(`The slider offers ${offered} of the ${maps.frame_count} frames that were fitted.` +
    (hasMore ? ` The daemon's page offers ${maps.times.length}.` : ""));
}

// The channels of one camera share a slider, which starts at the frame that moves most.
function cameraMaps(data, channels) {
  const {units} = data, {frames} = channels[0], times = offeredTimes(data, channels[0]);
  const sizes = frames.map(({measured}) => extent(measured, 0.05)).map(([low, high]) => high - low);
  const first = times.indexOf(frames[sizes.lastIndexOf(extent(sizes)[1])].time);
  // A long specimen gets wider maps, with a column for each channel.
  const span = (values) => extent(values)[1] - extent(values)[0];
  const long = channels.length === 2 && span(frames[0].y) < 0.4 * span(frames[0].x);
  const picture = (ofChannels) => {
    const {time, x, used} = ofChannels[0];
    const figures = () => {
      const rows = channels.map((maps, c) =>
        ofChannels[c] && frameMaps(long ? "half" : "third", maps, ofChannels[c], units.length));
      return long ? rows[0].map((_, k) => rows.map((row) => row && row[k])) : rows;
    };
    return {figures, name: `Frame at ${digits(time, 6)} ${units.time}`.trim() +
      `, ${x.length < used ? `${x.length} of its ` : ""}${used} points`};
  };
  const fetched = (maps, time) => maps.times.includes(time) &&
    data.fetchFrame(data.plots.maps.indexOf(maps), maps.times.indexOf(time));
  const load = (f) => {
    const atHand = channels.map((maps) => maps.frames.find(({time}) => time === times[f]));
    if (atHand[0]) return picture(atHand);
    return Promise.all(channels.map((maps) => fetched(maps, times[f]))).then(picture);
  };
  return [missingFrames(data, channels[0], times.length), frameSlider(times.length, first, load)];
}

function experimentPlots(data, channels, name) {
  const own = channels.filter(({experiment}) => experiment === name);
  const maps = data.plots.maps.filter(({experiment, frames}) => experiment === name && frames.length > 0);
  const isField = (fit) => maps.some((one) => one.name === fit.name);
  const cameraOf = (one) => one.name.replace(/\.\w+$/, "");
  return [experimentHeading(data, name),
    [...new Set(maps.map(cameraOf))].map((camera) =>
      cameraMaps(data, maps.filter((one) => cameraOf(one) === camera))),
    plots(own.filter(isField).map((fit) => frameCurve(data, fit))),
    plots(own.filter((fit) => !isField(fit)).map((fit) => sensorPlots(data, fit)))];
}

function fitSection(data, title, channels, note) {
  if (channels.length === 0) return null;
  const names = [...new Set(channels.map(({experiment}) => experiment))];
  const draw = (some) => some.map((name) => experimentPlots(data, channels, name));
  const rest = names.slice(FIRST_EXPERIMENTS);
  const more = island({wanted: false}, ({wanted}, change) => wanted ? draw(rest) :
    element("button", {onclick: () => change({wanted: true})}, `Draw the other ${rest.length} experiments`));
  return section(title, note && caption(note), draw(names.slice(0, FIRST_EXPERIMENTS)),
    rest.length > 0 && more, channelTable(data, channels));
}

function flowPlot({units}, curve) {
  const {plastic_strain: strain, true_stress: stress, measured_up_to: end} = curve;
  const [min, max] = padded(extent(stress), 0.15);
  const title = labelled("true stress", units.stress);
  const border = end > 0 && line("measured up to here", [end, end], [min, max], "#3c4856",
    {borderWidth: 1, borderDash: [4, 3], pointStyle: "line", isGuide: true});
  return curves("most", "logarithmic plastic strain", title,
    [band(strain, stress, curve.std_dev, [min, max]), border], {y: {min, max}, height: 260});
}

function flowSection(data) {
  const {flow_curve: curve, properties = [], landmarks = []} = data.result;
  const named = ({experiment}) => data.experiments.length > 1 && brief(experiment);
  const heads = [...new Set(properties.map(({name, unit}) => labelled(name, unit)))];
  const valueOf = (experiment, head) => digits((properties.find((one) =>
    one.experiment === experiment && labelled(one.name, one.unit) === head) || {}).value, 4);
  const rows = [...new Set(properties.map(({experiment}) => experiment))].map((experiment) =>
    [named({experiment}), ...heads.map((head) => valueOf(experiment, head))]);
  return section("Flow curve",
    curve && [caption("The fitted law in uniaxial tension, within two standard deviations."),
      plots(flowPlot(data, curve))],
    table(["experiment", ...heads], "l" + "r".repeat(heads.length), rows),
    table(["experiment", "key", "what the record shows", ""], "llll",
      landmarks.map((one) => [named(one), one.key, one.message, one.stated && "as stated"])));
}
