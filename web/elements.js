// Describes the page to Mithril, which changes only what differs from before. Strings become text nodes, so
// nothing that a user wrote is ever read as HTML.
/* global m */
/* exported element, unlessChanged, island, section, caption, bullets, table */
/* exported digits, labelled, words, counted, shortened, brief, extent, localTime */
"use strict";

const LONGEST_NAME = 44;

function isFilled(child) {
  return Boolean(child) || child === 0;
}

// An empty child keeps its place, so that those after it are not taken for others.
function withGaps(child) {
  if (Array.isArray(child)) return child.map(withGaps);
  return isFilled(child) ? child : null;
}

// `name` may carry classes, as in "div.verdict.good". Attributes may come before the children, which may be
// nested lists.
function element(name, ...children) {
  const [first] = children;
  const hasAttributes = Boolean(first) && first.constructor === Object && !first.tag;
  const attributes = hasAttributes ? children.shift() : {};
  // Without a hook, Mithril would reuse a removed node elsewhere, with what was typed into it.
  return m(name, {onremove() {}, ...attributes}, withGaps(children));
}

const Memo = {
  onbeforeupdate: ({attrs}, old) => attrs.inputs.some((input, k) => input !== old.attrs.inputs[k]),
  view: ({attrs}) => element("div", attrs.draw()),
};

// Calls `draw` again only when one of `inputs` is another, since plots are costly.
function unlessChanged(inputs, draw) {
  return m(Memo, {inputs, draw});
}

function Island({attrs: {start}}) {
  const state = {...start};
  let latest = null;
  const change = (changes) => {
    Object.assign(state, changes);
    if (latest) m.render(latest.dom, element("div", latest.attrs.draw(state, change)));
  };
  const show = (vnode) => {
    latest = vnode;
    change({});
  };
  return {
    view: () => element("div"),
    oncreate: show,
    onupdate: show,
    onremove() {
      m.render(latest.dom, []);
      latest = null;
    },
  };
}

// A part with a state of its own, which redraws without the rest. `draw` gets that state, and a function that
// takes changes to it.
function island(start, draw) {
  return m(Island, {start, draw});
}

// Nothing, if it has no content.
function section(title, ...children) {
  return children.flat(Infinity).some(Boolean) ? element("section", element("h2", title), children) : null;
}

function caption(text) {
  return element("p.caption", text);
}

function bullets(items) {
  return items.length > 0 && element("ul", items.map((item) => element("li", item)));
}

// A few words stay on one line, and only a very long word may be broken.
function cellClass(content, alignment) {
  if (alignment === "r") return "right";
  if (typeof content !== "string") return "";
  if (/\S{25}/.test(content)) return "long";
  return content.length <= 32 ? "short" : "wordy";
}

// A long path within a sentence is shortened as a name is.
function tableCell(tag, content, alignment) {
  const className = cellClass(content, alignment);
  if (className !== "long") return element(tag, {className}, content);
  return element(tag, {className, title: content}, content.replace(/\S+/g, (word) => shortened(word)));
}

// `alignments` has "l" or "r" for each column. Columns without content are left out. With `keys`, each row
// keeps its nodes when others come or go.
function table(heads, alignments, rows, keys = []) {
  if (rows.length === 0) return null;
  const filled = heads.map((_, c) => rows.some((row) => isFilled(row[c])));
  const line = (tag, cells, key) =>
    element("tr", {key}, heads.map((_, c) => filled[c] && tableCell(tag, cells[c], alignments[c])));
  return element("div.table", element("table", heads.some(Boolean) && element("thead", line("th", heads)),
    element("tbody", rows.map((row, r) => line("td", row, keys[r])))));
}

// A number that is not finite comes as null.
function digits(value, count = 3) {
  if (!Number.isFinite(value)) return "";
  const rounded = Number(value.toPrecision(count)), size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential().replace("+", "") : `${rounded}`;
}

function labelled(name, unit) {
  return unit ? `${name} [${unit}]` : name;
}

function words(name) {
  return name === "mcre" ? "mCRE" : name.replace(/_/g, " ");
}

function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

// Names and paths differ most at their ends.
function shortened(text, longest = LONGEST_NAME) {
  const letters = [...text], half = Math.floor(longest / 2);
  if (letters.length <= longest) return text;
  return `${letters.slice(0, half - 1).join("")}…${letters.slice(-half).join("")}`;
}

// A name for a table's cell. The pointer shows all of it.
function brief(name) {
  return name && element("span.name", {title: name}, shortened(name));
}

// The least and the largest finite value, or those at this share from either end.
function extent(values, share = 0) {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  const cut = Math.floor(share * sorted.length);
  return sorted.length === 0 ? [0, 0] : [sorted[cut], sorted[sorted.length - 1 - cut]];
}

// Swedish has the order of ISO 8601.
function localTime(stamp) {
  return stamp ? new Date(stamp).toLocaleString("sv", {dateStyle: "short", timeStyle: "long"}) : "";
}
