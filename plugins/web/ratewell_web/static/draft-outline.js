// A rulebook's outline, as the server gives it: nested nodes, in which every value is text.

export function scalar(kind, text = "") {
  return { kind, text, children: [] };
}

export function listOf(children) {
  return { kind: "list", text: "", children };
}

/** Make a table from pairs of a key and a node. An object would put the key "1" before "5/8". */
export function tableOf(pairs) {
  return { kind: "table", text: "", children: pairs.map(([key, node]) => ({ ...node, key })) };
}

export function wordsOf(words) {
  return listOf(words.map((word) => scalar("text", word)));
}

/** Return a copy that is new to the file, to be put somewhere else in it. */
export function copyOf({ kind, key, text, children }) {
  return { kind, key, text, children: children.map(copyOf) };
}

/** Return the same shape, with nothing filled in. */
export function emptied({ kind, key, children }) {
  return { kind, key, text: "", children: children.map(emptied) };
}

/** Somewhere in an outline, which may hold nothing yet. */
export class Place {
  #held;
  #key;

  /** A place is known by its `held` node, whose key or position may change, or else by `key`. */
  constructor({ parent = null, held = null, key = "" }) {
    this.parent = parent;
    this.#held = held;
    this.#key = key;
  }

  get node() {
    return this.#held ?? this.parent.node?.children.find((child) => child.key === this.#key);
  }

  get key() {
    return this.#held?.key ?? this.#key;
  }

  get kind() {
    return this.node?.kind;
  }

  get text() {
    return this.node?.text ?? "";
  }

  get isScalar() {
    return this.kind !== "table" && this.kind !== "list";
  }

  get isBlank() {
    return this.isScalar && !this.text.trim();
  }

  /** The way here from the top of the file, as a mistake gives it. */
  get path() {
    if (!this.parent) return [];
    const isItem = this.parent.kind === "list";
    return [...this.parent.path, isItem ? this.parent.node.children.indexOf(this.node) : this.key];
  }

  at(key) {
    return new Place({ parent: this, key });
  }

  has(key) {
    return Boolean(this.at(key).node);
  }

  items() {
    return (this.node?.children ?? []).map((held) => new Place({ parent: this, held }));
  }

  /** Return the texts of a list, for which one value alone may stand. */
  words() {
    if (this.kind === "list") return this.items().map((item) => item.text);
    return this.text ? [this.text] : [];
  }

  set({ kind, text, children }) {
    if (this.node) {
      Object.assign(this.node, { kind, text, children });
      return;
    }
    if (!this.parent.node) this.parent.set(tableOf([]));
    this.parent.node.children.push({ kind, text, children, key: this.#key });
  }

  /** Add a node to this list or table, and return its place. */
  insert(node, position = this.node.children.length) {
    this.node.children.splice(position, 0, node);
    return new Place({ parent: this, held: node });
  }

  remove() {
    const { node } = this;
    if (node)
      this.parent.node.children = this.parent.node.children.filter((child) => child !== node);
  }
}

/** Return a short name for a title: "Base charge" gives base_charge. */
export function shortName(title, gap) {
  const plain = title.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return (plain.match(/[a-z0-9]+/g) ?? []).slice(0, 5).join(gap).slice(0, 50);
}
