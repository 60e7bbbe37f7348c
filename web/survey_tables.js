// What raw files and their columns were taken for.
/* global element, table, digits, words, counted, brief, textInput, select */
/* exported columnsIn, columnTable, fileTables */
"use strict";

const ROLES = ["force", "stress", "travel", "strain"];
const FIRST_LISTED_FILES = 12;

// Those with numbers, in the tables but for frames. A name counts once, since a choice holds for all files
// that have it.
function columnsIn({files}) {
  const isFrame = ({columns}) => columns.some(({role}) => role === "x");
  const tables = files.filter((file) => file.table && !isFrame(file.table)), byName = new Map();
  for (const file of [...tables.filter(({unused}) => !unused), ...tables.filter(({unused}) => unused)]) {
    for (const column of file.table.columns.filter(({min}) => Number.isFinite(min))) {
      const known = byName.get(column.name) || {...column, paths: []};
      byName.set(column.name, {...known, paths: [...known.paths, file.path],
        min: Math.min(known.min, column.min), max: Math.max(known.max, column.max)});
    }
  }
  return [...byName.values()];
}

function foundRole({curves, frame}, column) {
  const records = frame && frame.load ? [frame.load] : curves;
  if (records.length === 0) return column.role;
  const channel = records.flatMap(({time, motion, force}) => [time, motion, force])
    .find((one) => one && one.column === column.name);
  return channel ? channel.role : "";
}

function columnTable(survey, choices, look) {
  const row = (column) => {
    const {name} = column, role = choices.roleOf(name), found = words(foundRole(survey, column));
    const guess = found ? `${found} (guessed)` : "–";
    const setRole = (chosen) => {
      choices.setRole(name, chosen);
      look();
    };
    return [brief(name),
      select(role, [["", role ? "guess it" : guess], ...ROLES.map((one) => [one, one])], setRole,
        {"aria-label": `Role of ${name}`}),
      textInput(choices.units.get(name) || "", (unit) => choices.units.set(name, unit),
        {placeholder: column.unit, onchange: look, className: "short", "aria-label": `Unit of ${name}`}),
      digits(column.min, 4), digits(column.max, 4),
      column.paths.length > 1 ? counted(column.paths.length, "file") : brief(column.paths[0])];
  };
  return table(["column", "taken for", "unit", "least", "largest", "in"], "lllrrl",
    columnsIn(survey).map(row));
}

function fileRow({path, table: found, error, unused}) {
  const named = ({name, role}) => /^u?[xyz]$/.test(role) ? `${name} (as ${role})` : name;
  const size = found && `${counted(found.rows, "row")} of ${found.columns.map(named).join(", ")}`;
  const faults = found ? found.faults : [];
  return [brief(path), element("div.remark", error ? element("span.flag", error) : unused || size,
    faults.map((fault) => element("div.flag", fault)))];
}

// `refusals` has the reasons for files that the daemon has not taken. Files with a fault come first.
function fileTables({files}, refusals) {
  const all = [...[...refusals].map(([path, error]) => ({path, error})), ...files];
  const failed = all.filter(({error}) => error), sound = all.filter(({error}) => !error);
  const isTold = (file) => file.table || file.unused;
  const told = sound.filter(isTold);
  const rest = [...told.slice(FIRST_LISTED_FILES), ...sound.filter((file) => !isTold(file))];
  const list = (some) => table(["file", ""], "ll", some.map(fileRow));
  return [list([...failed, ...told.slice(0, FIRST_LISTED_FILES)]),
    rest.length > 0 && element("details", element("summary", counted(rest.length, "more file")), list(rest))];
}
