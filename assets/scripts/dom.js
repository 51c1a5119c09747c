// The page's elements. Words always go in as text, and never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

const lastShown = new WeakMap();

/** Fills an element with `childrenOf(data)`, unless it shows that data already. */
export function fill(parent, data, childrenOf = (words) => [words]) {
  const key = JSON.stringify(data ?? null);
  if (lastShown.get(parent) === key) return;
  lastShown.set(parent, key);
  parent.replaceChildren(...(data == null ? [] : childrenOf(data)));
}

export const labelled = (rows) =>
  rows.flatMap(([label, value]) => [element("dt", "", label), element("dd", "", value)]);
