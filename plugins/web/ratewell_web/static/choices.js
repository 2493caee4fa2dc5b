// What the user has said about how to read a file. It has the keywords of `ReadOptions`.

export function choicesOf(given = {}) {
  const whole = (some) => structuredClone({ columns: {}, defaults: {}, map: {}, ignore: [], ...some });
  return { ...whole(given), readings: whole(given.readings) };
}

/** Without the columns that only an audit reads. */
export function forBilling(given) {
  const choices = choicesOf(given);
  for (const name of ["billed", "meter_id", "estimated"]) {
    for (const each of [choices.columns, choices.defaults, choices.map]) delete each[name];
  }
  return choices;
}

/** As a request's fields. The readings' own have the prefix `readings_`. */
export function asFields({ columns, defaults, map, readings, ...others }, prefix = "") {
  const pairs = (each) => Object.entries(each).map(([name, value]) => `${name}=${value}`);
  const codes = Object.entries(map).flatMap(([name, each]) => pairs(each).map((pair) => `${name}:${pair}`));
  const fields = Object.entries({ ...others, column: pairs(columns), set: pairs(defaults), map: codes });
  return {
    ...Object.fromEntries(fields.map(([name, value]) => [prefix + name, value])),
    ...(readings && asFields(readings, "readings_")),
  };
}

/** Read a header as one of our columns; or, with none, leave it unread. */
export function readAs(choices, header, column) {
  for (const [ours, theirs] of Object.entries(choices.columns)) if (theirs === header) delete choices.columns[ours];
  choices.ignore = choices.ignore.filter((each) => each !== header);
  if (column) choices.columns[column] = header;
  else choices.ignore.push(header);
}

export function translate(choices, column, code, meaning) {
  const others = Object.entries(choices.map[column] ?? {}).filter(([each]) => each !== code);
  choices.map[column] = Object.fromEntries(meaning ? [...others, [code, meaning]] : others);
}

export function setForEveryRow(choices, column, value) {
  if (value) choices.defaults[column] = value;
  else delete choices.defaults[column];
}
