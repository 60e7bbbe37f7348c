// A chart's place on the page, and what the pointer does on it.
/* global m, Chart, element */
/* exported WIDTHS, figure, plots */
"use strict";

// In a narrow window each plot has a row of its own, and scaling a wide one down would blur its labels.
const WIDTHS = matchMedia("(max-width: 640px)").matches ?
  {third: 370, half: 370, most: 370} : {third: 312, half: 474, most: 636};
// A shorter drag is a click.
const LEAST_DRAG_PIXELS = 4;

// The canvas is scaled with the page, of which Chart.js knows nothing. So its own events are of no use.
function placeOf(chart, {clientX, clientY}) {
  const box = chart.canvas.getBoundingClientRect(), scale = chart.width / box.width;
  return {x: scale * (clientX - box.left), y: scale * (clientY - box.top)};
}

function percentOf(part, whole) {
  return `${100 * part / whole}%`;
}

// `read` gives the place and the lines of text of what lies at a place, if anything does.
function readout(chart, read, pointer) {
  const found = read && read(chart, placeOf(chart, pointer));
  if (!found) return [];
  const top = percentOf(found.y, chart.height);
  const side = found.x < chart.width / 2 ? "to-right" : "to-left";
  const height = found.y < chart.height / 2 ? "below" : "above";
  return [element("div.marker", {style: {left: percentOf(found.x, chart.width), top}}),
    element(`div.readout.${side}.${height}`, {style: {top}},
      found.lines.map((text) => element("div", text)))];
}

// The ends of a drag, from left to right and within the axes.
function draggedSpan(chart, from, to) {
  const {left, right} = chart.chartArea;
  return [from, to].map((pointer) => Math.min(Math.max(placeOf(chart, pointer).x, left), right))
    .sort((a, b) => a - b);
}

function dragMark(chart, [left, right]) {
  const {top, height} = chart.chartArea;
  return element("div.dragged", {style: {
    left: percentOf(left, chart.width), width: percentOf(right - left, chart.width),
    top: percentOf(top, chart.height), height: percentOf(height, chart.height)}});
}

// The node keeps its Chart as `chart`.
function Figure() {
  let node, shown, pointer = null, dragStart = null;

  function showPointer() {
    const marks = pointer ? readout(node.chart, shown.read, pointer) : [];
    m.render(node.lastChild, dragStart ? dragMark(node.chart, draggedSpan(node.chart, dragStart, pointer)) :
      marks);
  }

  function draw({dom, attrs}) {
    [node, shown] = [dom, attrs];
    if (node.chart) node.chart.destroy();
    const canvas = Object.assign(node.firstChild, {width: WIDTHS[shown.size], height: shown.height});
    node.chart = new Chart(canvas, shown.configuration);
    showPointer();
  }

  function move(event) {
    pointer = event;
    showPointer();
  }

  function press(event) {
    if (shown.ondrag && event.button === 0) {
      dragStart = event;
      node.setPointerCapture(event.pointerId);
    }
    move(event);
  }

  function release(event) {
    if (!dragStart) return;
    const span = draggedSpan(node.chart, dragStart, event);
    dragStart = null;
    move(event);
    if (span[1] - span[0] < LEAST_DRAG_PIXELS) return;
    shown.ondrag(span.map((pixel) => node.chart.scales.x.getValueForPixel(pixel)));
    m.redraw();
  }

  function leave() {
    dragStart = null;
    move(null);
  }

  return {
    view: ({attrs: {size, description, ondrag}}) => element(`figure.${size}`,
      {className: ondrag ? "draggable" : ""},
      element("canvas", {role: "img", "aria-label": description}), element("div")),
    oncreate(vnode) {
      draw(vnode);
      // Mithril would redraw the whole page after each of these.
      const listeners = {pointermove: move, pointerdown: press, pointerup: release, pointerleave: leave};
      for (const [name, listener] of Object.entries(listeners)) node.addEventListener(name, listener);
    },
    onupdate: draw,
    // Chart.js holds on to each chart until it is told.
    onremove: () => node.chart.destroy(),
  };
}

// `pointing` may have `read`, as for a readout, and `ondrag`, which gets the two values of x.
function figure(size, height, description, configuration, pointing = {}) {
  return m(Figure, {size, height, description, configuration, ...pointing});
}

function plots(...figures) {
  return figures.flat(Infinity).some(Boolean) ? element("div.plots", figures) : null;
}
