// Building the page. Text only ever becomes text nodes, so a serial number cannot become markup.

export const $ = (selector) => document.querySelector(selector);

const shown = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `kind` is a tag and its classes, as in "span.pill.good". A plain object gives properties. */
export function el(kind, ...children) {
  const [tag, ...classes] = kind.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  if (children[0]?.constructor === Object) Object.assign(node, children.shift());
  node.append(...shown(children));
  return node;
}

/** Replace a node's children if they differ, so that an update takes no click or selection away. */
export function fill(node, ...children) {
  const fresh = el("div", ...children);
  fresh.normalize();
  morph(node, fresh);
}

function morph(old, fresh) {
  const wanted = [...fresh.childNodes];
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
  wanted.forEach((child, index) => {
    const present = old.childNodes[index];
    if (!present) return old.append(child);
    if (!present.cloneNode().isEqualNode(child.cloneNode())) return present.replaceWith(child);
    if (child.nodeType !== Node.ELEMENT_NODE) return;
    present.onclick = child.onclick;
    morph(present, child);
  });
}

export const button = (label, onclick, classes = "") => el(`button.${classes}`, { type: "button", onclick }, label);
export const pill = (label, tone = "quiet") => el(`span.pill.${tone}`, label);
export const notice = (text, tone = "bad") => el(`p.notice.${tone}`, text);
export const figure = (label, value, note) => el("div.figure", el("small", label), el("b", value), note && el("small", note));

/** A bar filled to a share of its length, and more faintly to a second one. */
export function bar(share, faintShare = 0) {
  const part = (kind, value) => el(kind, { style: `width: ${Math.min(100, 100 * value).toFixed(1)}%` });
  return el("div.bar", part("i.faint", faintShare), part("i", share));
}

export function table(heads, rows) {
  const head = el("thead", el("tr", heads.map((text) => el("th", text))));
  const body = el("tbody", rows.map((cells) => el("tr", cells.map((cell) => el("td", cell)))));
  return el("div.scroll", el("table", head, body));
}

/** `choices` are pairs of value and label. */
export function options(choices, chosen) {
  return choices.map(([value, label]) => el("option", { value, selected: value === chosen }, label));
}
