// The parts of forms, and what all screens share.
/* global m, element, poll */
/* exported Task, button, form, field, textInput, numberInput, select, problem, link, go */
/* exported lawChoices, cardFormats, gradeBadge, sizeInBytes, hasEnded */
"use strict";

// What a button sets going. A second press while it runs does nothing, and the button keeps the focus.
class Task {
  constructor() {
    this.busy = false;
    this.error = "";
  }

  async run(action) {
    if (this.busy) return;
    Object.assign(this, {busy: true, error: ""});
    try {
      await action();
    } catch (error) {
      this.error = error.message;
    }
    this.busy = false;
    m.redraw();
  }
}

function button(text, onclick, attributes = {}) {
  return element("button", {type: "button", onclick, ...attributes}, text);
}

function form(submit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  return element("form", {onsubmit}, children);
}

function field(label, control) {
  return element("label.field", element("span", label), control);
}

function textInput(value, set, attributes = {}) {
  return element("input", {type: "text", value, oninput: ({target}) => set(target.value), ...attributes});
}

// Its value is the text as typed, and empty if that is no number.
function numberInput(value, set, attributes = {}) {
  return textInput(value, set, {type: "number", step: "any", ...attributes});
}

// Each of `choices` is a value and its label.
function select(value, choices, set, attributes = {}) {
  return element("select", {onchange: ({target}) => set(target.value), ...attributes},
    choices.map(([choice, label]) => element("option", {value: choice, selected: choice === value}, label)));
}

function problem(message) {
  return message && element("p.problem", {role: "alert"}, message);
}

// `place` is a job's id, or the keys of another screen, as page.js reads them.
function addressOf(place) {
  return `#${typeof place === "string" ? place : new URLSearchParams(place)}`;
}

function link(place, text) {
  return element("a", {href: addressOf(place)}, text);
}

function go(place) {
  location.hash = addressOf(place);
}

let catalogPoller = null;

// Empty until the daemon has answered.
function catalog() {
  const wasLoggedOut = catalogPoller && catalogPoller.refusal && catalogPoller.refusal.status === 401;
  if (!catalogPoller || wasLoggedOut) catalogPoller = poll("laws", () => true);
  return catalogPoller.data || {laws: [], formats: []};
}

function lawChoices() {
  return catalog().laws.map(({name}) => [name, name]);
}

function cardFormats() {
  return catalog().formats;
}

function hasEnded({job}) {
  return "end_time" in job;
}

const GRADES = new Map([["noise", ["good", "fits to the noise"]], ["close", ["doubtful", "close fit"]],
  ["rough", ["bad", "rough fit"]], ["wrong", ["bad", "wrong fit"]]]);

// A fit may converge and still miss its data, so the grade stands in place of that state.
function gradeBadge({state, grade}) {
  const stateMood = ["failed", "not_converged"].includes(state) ? "bad" : "";
  const isGraded = state === "converged" && GRADES.has(grade);
  const [mood, text] = isGraded ? GRADES.get(grade) : [stateMood, state.replace("_", " ")];
  return element("span.badge", {className: mood}, text);
}

function sizeInBytes(bytes) {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 3);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${["bytes", "kB", "MB", "GB"][power]}`;
}
