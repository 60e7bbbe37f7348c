// What the user says about raw files: the message Identify, in the form that the fields need.
/* exported SIZES, Choices, noteFit, notesOf, keepNotes */
"use strict";

const SIZES = new Map([["area", "Cross-section [mm²]"], ["gauge_length", "Gauge length [mm]"],
  ["thickness", "Thickness [mm]"], ["margin", "Margin to the free edges [mm]"],
  ["pixel_size", "Length of a pixel [mm]"], ["spring_constant", "Spring constant [N/m]"]]);
// A curve has only one of each pair.
const RIVAL_ROLES = {force: "stress", stress: "force", travel: "strain", strain: "travel"};

function numbersIn(entries) {
  const given = entries.filter(([, text]) => text !== "");
  return Object.fromEntries(given.map(([key, text]) => [key, Number(text)]));
}

// Numbers are kept as they were typed. Maps hold what has a user's name as its key.
class Choices {
  constructor(identify) {
    const {units = {}, columns = {}, ranges = {}, materials = [], family = "", test = ""} = identify;
    const typed = (value) => value === undefined ? "" : `${value}`;
    this.sizes = new Map([...SIZES.keys()].map((key) => [key, typed(identify[key])]));
    this.units = new Map(Object.entries(units));
    this.columns = new Map(Object.entries(columns));
    this.ranges = new Map(Object.entries(ranges)
      .map(([path, {min, max}]) => [path, {min: typed(min), max: typed(max)}]));
    this.law = materials[0] || "";
    this.family = family;
    this.tool = identify.tool || "";
    this.test = test === "unspecified" ? "" : test;
  }

  roleOf(column) {
    return [...this.columns.keys()].find((role) => this.columns.get(role) === column) || "";
  }

  // Without a role, the column is left to the guess.
  setRole(column, role) {
    this.columns.delete(this.roleOf(column));
    if (role) this.columns.set(role, column).delete(RIVAL_ROLES[role]);
  }

  rangeOf(path) {
    return this.ranges.get(path) || {min: "", max: ""};
  }

  setRange(path, ends) {
    this.ranges.set(path, {...this.rangeOf(path), ...ends});
  }

  // With the ranges of the curves that have these `paths`.
  identify(paths = []) {
    const ranges = paths.map((path) => [path, numbersIn(Object.entries(this.rangeOf(path)))])
      .filter(([, range]) => Object.keys(range).length > 0);
    const units = [...this.units].map(([column, unit]) => [column, unit.trim()]).filter(([, unit]) => unit);
    return {...numbersIn([...this.sizes]), units: Object.fromEntries(units),
      columns: Object.fromEntries(this.columns), ranges: Object.fromEntries(ranges),
      materials: this.law ? [this.law] : [], family: this.family, tool: this.tool.trim(),
      ...(this.test && {test: this.test})};
  }
}

// What this tab knows of a job and the daemon does not: the `identify` behind it, and the `fits` that were
// made of the same data before it, or from it.
function notesOf(id) {
  return {fits: [], ...JSON.parse(sessionStorage.getItem(`job ${id}`))};
}

function keepNotes(id, notes) {
  sessionStorage.setItem(`job ${id}`, JSON.stringify({...notesOf(id), ...notes}));
}

// `source` is the job whose data the fit has taken.
function noteFit(id, source, identify) {
  const {fits} = notesOf(source.id);
  keepNotes(id, {identify, fits: source.look_only ? fits : [...fits, source.id]});
  keepNotes(source.id, {fits: [...fits, id]});
}
