/** Building the page. Text only ever becomes text nodes, and the page's content security policy forbids parsing any. */

export type Content = Node | string | false | undefined;

const present = (content: readonly Content[]): (Node | string)[] =>
  content.filter((part) => !!part) as (Node | string)[];

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...present(content));
  return made;
}

/** Leaves alone what has not changed, so that selected text stays selected and a screen reader stays quiet. */
export function fill(target: Element, ...content: Content[]): void {
  const wanted = element('div', '', ...content).childNodes;
  if (wanted.length !== target.childNodes.length) {
    target.replaceChildren(...wanted);
    return;
  }
  for (const [index, node] of [...wanted].entries()) {
    if (!node.isEqualNode(target.childNodes[index])) target.childNodes[index].replaceWith(node);
  }
}

export interface Row<Item> {
  readonly node: HTMLElement;
  show(item: Item): void;
}

/** Children that keep their nodes from one update to the next, and so keep the keyboard's focus. */
export class KeyedRows<Item> {
  #rows = new Map<string, Row<Item>>();

  constructor(
    private readonly parent: HTMLElement,
    private readonly keyOf: (item: Item) => string,
    private readonly create: (item: Item) => Row<Item>,
  ) {}

  show(items: readonly Item[]): void {
    const focused = document.activeElement;
    const rows = new Map<string, Row<Item>>();
    for (const item of items) {
      const row = this.#rows.get(this.keyOf(item)) ?? this.create(item);
      row.show(item);
      rows.set(this.keyOf(item), row);
    }
    for (const [key, { node }] of this.#rows) if (!rows.has(key)) node.remove();
    let next = this.parent.firstChild;
    for (const { node } of rows.values()) {
      if (node === next) next = node.nextSibling;
      else this.parent.insertBefore(node, next);
    }
    this.#rows = rows;
    if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
  }
}

/** Buttons of which one is pressed. Returns the function that marks which. */
export function segments<Value extends string>(
  parent: HTMLElement,
  labels: readonly (readonly [Value, string])[],
  onPress: (value: Value) => void,
): (pressed?: Value) => void {
  const buttons = labels.map(([value, label]) => {
    const button = element('button', '', label);
    button.addEventListener('click', () => button.ariaPressed !== 'true' && onPress(value));
    parent.append(button);
    return { value, button };
  });
  return (pressed) => {
    for (const { value, button } of buttons) button.ariaPressed = String(value === pressed);
  };
}
