// Values over a surface, as a picture between the axes of Chart.js.
/* global element, island, extent, labelled, shortened, axis, reading, figure, plots, WIDTHS */
/* exported SEQUENTIAL, DIVERGING, colorAt, scatterSheet, gridSheet, colorMap, frameSlider */
"use strict";

// Viridis, and ColorBrewer's blue to red.
const SEQUENTIAL = [[68, 1, 84], [72, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140], [40, 174, 128],
  [94, 201, 98], [173, 220, 48], [253, 231, 37]];
const DIVERGING = [[33, 102, 172], [103, 169, 207], [209, 229, 240], [247, 247, 247], [253, 219, 199],
  [239, 138, 98], [178, 24, 43]];
// Around the picture, for the axes and the colour bar. They are fixed so that lengths keep their proportion.
const MARGINS = {left: 50, right: 14, top: 50, bottom: 38};
const PIXELS = 2;

function colorAt(palette, share) {
  const place = Math.min(Math.max(share, 0), 1) * (palette.length - 1);
  const first = Math.min(Math.floor(place), palette.length - 2), rest = place - first;
  return palette[first].map((part, k) => Math.round(part + rest * (palette[first + 1][k] - part)));
}

// How far each point's sixth neighbour is, which follows a graded mesh and leaves a hole open.
function neighbourDistances(u, v) {
  const order = u.map((_, i) => i).sort((a, b) => u[a] - u[b]);
  const distances = new Float64Array(u.length);
  order.forEach((i, rank) => {
    const nearest = new Array(Math.max(Math.min(6, u.length - 1), 1)).fill(Infinity);
    const last = nearest.length - 1;
    const visit = (j) => {
      if (j === undefined || (u[j] - u[i]) ** 2 >= nearest[last]) return false;
      const square = (u[j] - u[i]) ** 2 + (v[j] - v[i]) ** 2;
      if (square > 0 && square < nearest[last]) {
        nearest[last] = square;
        nearest.sort((a, b) => a - b);
      }
      return true;
    };
    let [left, right] = [true, true];
    for (let step = 1; left || right; ++step) {
      left = left && visit(order[rank - step]);
      right = right && visit(order[rank + step]);
    }
    distances[i] = Math.sqrt(nearest[last]);
  });
  return distances;
}

// Small gaps between scattered points are chance, and stay filled. One of over `largest` pixels is a hole.
function openHoles(owners, covered, width, largest) {
  const seen = covered.map((one, pixel) => one || owners[pixel] < 0 ? 1 : 0);
  for (let start = 0; start < seen.length; ++start) {
    if (seen[start]) continue;
    const gap = [start];
    seen[start] = 1;
    for (const pixel of gap) {
      for (const next of [pixel - 1, pixel + 1, pixel - width, pixel + width]) {
        if (seen[next] !== 0) continue;
        seen[next] = 1;
        gap.push(next);
      }
    }
    if (gap.length > largest) gap.forEach((pixel) => owners[pixel] = -1);
  }
}

// A sheet says which value each pixel shows, or -1, and where each value lies. This one gives each pixel to
// the nearest of `places`, and looks along their thinnest axis.
function scatterSheet(size, places, unit) {
  const axes = ["x", "y", "z"].filter((name) => places[name].length > 0)
    .map((name) => ({name, values: places[name], range: extent(places[name])}));
  const span = ({range}) => range[1] - range[0];
  if (axes.length > 2) axes.splice(axes.indexOf(axes.reduce((a, b) => span(a) < span(b) ? a : b)), 1);
  const across = WIDTHS[size] - MARGINS.left - MARGINS.right;
  const up = Math.round(across * Math.min(Math.max(span(axes[1]) / span(axes[0]) || 0, 0.25), 1.1));
  const [width, height] = [PIXELS * across, PIXELS * up];
  const pitch = 1.015 * Math.max(span(axes[0]) / width, span(axes[1]) / height) || 1;
  const [x, y] = [width, height].map((pixels, k) => {
    const middle = (axes[k].range[0] + axes[k].range[1]) / 2, half = pixels * pitch / 2;
    return {title: labelled(axes[k].name, unit), min: middle - half, max: middle + half};
  });
  const u = axes[0].values.map((value) => (value - x.min) / pitch);
  const v = axes[1].values.map((value) => (y.max - value) / pitch);
  const [left, right] = extent(u), [top, bottom] = extent(v);
  const owners = new Int32Array(width * height).fill(-1);
  const squares = new Float32Array(width * height).fill(Infinity);
  const covered = new Uint8Array(width * height);
  neighbourDistances(u, v).forEach((distance, i) => {
    const reach = Math.min(Math.max(1.3 * distance, 3), 120);
    const first = (center, edge) => Math.max(Math.floor(Math.max(center - reach, edge - 2)), 0);
    for (let row = first(v[i], top); row < Math.min(v[i] + reach, bottom + 2, height); ++row) {
      for (let column = first(u[i], left); column < Math.min(u[i] + reach, right + 2, width); ++column) {
        const square = (column + 0.5 - u[i]) ** 2 + (row + 0.5 - v[i]) ** 2, pixel = row * width + column;
        if (4 * square <= reach * reach) covered[pixel] = 1;
        if (square > reach * reach || square >= squares[pixel]) continue;
        squares[pixel] = square;
        owners[pixel] = i;
      }
    }
  });
  openHoles(owners, covered, width, 8 * (right - left) * (bottom - top) / u.length);
  return {size, width, height, x, y, owners, placeOf: (i) => axes.map(({values}) => values[i])};
}

// For values in rows along `down`, with columns along `across`. Each of these has a title and values.
function gridSheet(size, across, down) {
  const [width, height] = [PIXELS * (WIDTHS[size] - MARGINS.left - MARGINS.right), PIXELS * 170];
  const [x, y] = [across, down].map(({title, values}) => {
    const [min, max] = extent(values);
    return min < max ? {title, min, max} : {title, min: min - 0.5, max: max + 0.5};
  });
  const nearest = (values, wanted) => values.reduce(
    (best, value, i) => Math.abs(value - wanted) < Math.abs(values[best] - wanted) ? i : best, 0);
  const columns = Array.from({length: width},
    (_, column) => nearest(across.values, x.min + (column + 0.5) / width * (x.max - x.min)));
  const owners = new Int32Array(width * height);
  for (let row = 0; row < height; ++row) {
    const first = across.values.length * nearest(down.values, y.max - (row + 0.5) / height * (y.max - y.min));
    owners.set(columns.map((column) => first + column), row * width);
  }
  const count = across.values.length;
  const placeOf = (i) => [across.values[i % count], down.values[Math.floor(i / count)]];
  return {size, width, height, x, y, owners, placeOf};
}

function paint(sheet, values, palette, min, max) {
  const colors = values.map((value) =>
    Number.isFinite(value) ? [...colorAt(palette, (value - min) / (max - min)), 255] : [255, 255, 255, 255]);
  const image = new ImageData(sheet.width, sheet.height);
  sheet.owners.forEach((owner, pixel) => {
    if (owner >= 0) image.data.set(colors[owner], 4 * pixel);
  });
  const canvas = Object.assign(document.createElement("canvas"), {width: sheet.width, height: sheet.height});
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

function readMap(sheet, title, values, {chartArea: area, scales}, place) {
  const column = Math.floor((place.x - area.left) / area.width * sheet.width);
  const row = Math.floor((place.y - area.top) / area.height * sheet.height);
  if (column < 0 || column >= sheet.width) return null;
  const owner = sheet.owners[row * sheet.width + column];
  if (!Number.isFinite(values[owner])) return null;
  const [x, y] = sheet.placeOf(owner);
  return {x: scales.x.getPixelForValue(x), y: scales.y.getPixelForValue(y),
    lines: [reading(title, values[owner]), reading(sheet.x.title, x), reading(sheet.y.title, y)]};
}

function colorMap(sheet, title, values, palette, [min, top]) {
  const max = top > min ? top : min + (Math.abs(min) || 1);
  const picture = paint(sheet, values, palette, min, max);
  const fixed = (side, margin) => (scale) => Object.assign(scale,
    {[side]: margin, paddingLeft: 0, paddingRight: 0, paddingTop: 0, paddingBottom: 0});
  const grid = {drawOnChartArea: false, tickLength: 4, borderColor: "#8793a1", tickColor: "#8793a1"};
  const painter = {
    id: "painter",
    beforeDatasetsDraw({ctx, chartArea: area}) {
      ctx.fillStyle = "#c4c4c4";
      ctx.fillRect(area.left, area.top, area.width, area.height);
      ctx.drawImage(picture, area.left, area.top, area.width, area.height);
      const bar = ctx.createLinearGradient(area.left, 0, area.right, 0);
      palette.forEach((color, k) => bar.addColorStop(k / (palette.length - 1), `rgb(${color})`));
      ctx.fillStyle = bar;
      ctx.fillRect(area.left, area.top - 14, area.width, 8);
    },
  };
  const scale = (range, side, margin, options) =>
    axis(range.title, {min: range.min, max: range.max, grid, afterFit: fixed(side, margin), ...options});
  return figure(sheet.size, sheet.height / PIXELS + MARGINS.top + MARGINS.bottom, `Map of ${title}`, {
    type: "scatter",
    data: {datasets: []},
    plugins: [painter],
    options: {
      layout: {padding: {right: MARGINS.right}},
      scales: {
        x: scale(sheet.x, "height", MARGINS.bottom),
        y: scale(sheet.y, "width", MARGINS.left),
        color: scale({min, max}, "height", MARGINS.top, {
          axis: "x", position: "top", grid: {display: false, drawBorder: false, tickLength: 0},
          ticks: {padding: 15, maxTicksLimit: 7},
          title: {display: true, text: shortened(title), padding: 2, font: {weight: "bold"}},
        }),
      },
      plugins: {legend: {display: false}},
    },
  }, {read: (chart, place) => readMap(sheet, title, values, chart, place)});
}

// `load` gives a frame by its number, perhaps as a promise. It has a `name`, and its `figures` as a function.
// The first must be at hand. Paper gets the one that is chosen.
function frameSlider(count, first, load) {
  return island({chosen: first, frame: load(first), failure: "", loading: false}, (state, change) => {
    // One at a time, so that a dragged slider does not ask for each frame on its way.
    const choose = async ({target}) => {
      state.chosen = target.valueAsNumber;
      if (state.loading) return;
      state.loading = true;
      for (let loaded = null; loaded !== state.chosen;) {
        loaded = state.chosen;
        try {
          change({frame: await load(loaded), failure: ""});
        } catch (error) {
          change({failure: `The chosen frame did not come: ${error.message}`});
        }
      }
      state.loading = false;
    };
    const slider = element("input",
      {type: "range", min: 0, max: count - 1, value: state.chosen, "aria-label": "Frame", oninput: choose});
    return element("div.keep", element("div.frames", count > 1 && slider, element("span", state.frame.name),
      element("span.flag", state.failure)), plots(state.frame.figures()));
  });
}
