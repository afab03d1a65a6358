// Describing elements, and bringing the page's own into line with that. They are kept, so that focus and typing survive.

/** @typedef {{tag: string, properties: Record<string, any>, children: (Shape | string)[]}} Shape */
/** @typedef {Shape | string | null | undefined | false} Child */

/** @type {(tag: string, properties?: Record<string, any>, ...children: (Child | Child[])[]) => Shape} Strings become text, never markup. */
export const h = (tag, properties = {}, ...children) => ({ tag, properties, children: kept(children.flat()) });

/** @type {(children: Child[]) => (Shape | string)[]} */
const kept = children => children.flatMap(child => (child ? [child] : []));

/** @type {WeakMap<Node, Shape>} */
const shapes = new WeakMap();

/** @type {(node: any, name: string, value: any) => void} */
function set(node, name, value) {
  if (name === "style") for (const [key, own] of Object.entries(value ?? {})) node.style.setProperty(key, own);
  else if (name.startsWith("on") || name === "value" || name === "checked") node[name] = value ?? null;
  else if (value === undefined || value === false) node.removeAttribute(name);
  else node.setAttribute(name, value === true ? "" : value);
}

/** @type {(node: HTMLElement, shape: Shape) => void} */
function update(node, shape) {
  const before = shapes.get(node)?.properties ?? {};
  shapes.set(node, shape);
  // The options come first, for a select's value to find its own.
  render(node, shape.children);
  for (const name of Object.keys({ ...before, ...shape.properties })) {
    const value = shape.properties[name], isLive = name === "value" || name === "checked";
    if (isLive ? !node.dataset.typing : value !== before[name]) set(node, name, value);
  }
}

/** @type {(parent: HTMLElement, node: Node, first: ChildNode | null) => ChildNode | null} Puts the nodes from `first` on after `node`, and returns the next. */
function moveOthersPast(parent, node, first) {
  const after = node.nextSibling;
  for (let other = first; other && other !== node; ) {
    const following = other.nextSibling;
    parent.insertBefore(other, after);
    other = following;
  }
  return node.nextSibling;
}

/** @type {(parent: HTMLElement, children: Child[]) => void} An element is the same if its tag and its id are. */
export function render(parent, children) {
  const spare = [...parent.childNodes];
  const pairs = kept(children).map(child => {
    /** @type {(node: Node) => boolean} */
    const isSame = node => {
      const shape = shapes.get(node);
      return typeof child === "string" ? node instanceof Text : shape?.tag === child.tag && shape.properties.id === child.properties.id;
    };
    const found = spare.findIndex(isSame);
    const node = found >= 0 ? spare.splice(found, 1)[0] : typeof child === "string" ? new Text() : document.createElement(child.tag);
    return { node, child };
  });
  for (const node of spare) node.remove();
  // Moving an element takes the focus from it.
  const focused = /** @type {HTMLElement | null} */ (document.activeElement);
  let next = parent.firstChild;
  for (const { node, child } of pairs) {
    if (node === next) next = node.nextSibling;
    else if (node.contains(focused)) next = moveOthersPast(parent, node, next);
    else parent.insertBefore(node, next);
    if (typeof child !== "string") update(/** @type {HTMLElement} */ (node), child);
    else if (node.textContent !== child) node.textContent = child;
  }
}

/** @type {(words: string, onclick: () => void, properties?: Record<string, any>) => Shape} */
export const button = (words, onclick, properties = {}) => h("button", { type: "button", onclick, ...properties }, words);

/** @type {(words: string) => string} */
export const capital = words => words.charAt(0).toUpperCase() + words.slice(1);

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
