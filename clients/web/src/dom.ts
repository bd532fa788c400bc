type Child = Node | string | false | undefined;

/** Strings among the children become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  fill(made, ...children);
  return made;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

/** Leaves equal text alone, so that a screen reader does not announce it again. */
export function setText(node: Element, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

export function byId<T extends Element = HTMLElement>(id: string): T {
  const found = document.querySelector<T>(`#${id}`);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

interface Option<T> {
  value: T;
  label: string;
}

/** A row of radio buttons. It remembers the reader's choice while that is not on offer. */
export class Choice<T> {
  private wanted?: T;
  private drawn = "";

  constructor(
    private readonly root: HTMLElement,
    private readonly onChange: () => void,
  ) {}

  /** Returns the value in force: the reader's, or else the first. */
  offer(options: Option<T>[]): T | undefined {
    const key = JSON.stringify(options);
    if (key !== this.drawn) {
      const hadFocus = this.root.contains(document.activeElement);
      this.drawn = key;
      fill(this.root, ...options.map((option) => this.button(option)));
      if (hadFocus) this.root.querySelector("input")?.focus();
    }
    this.root.hidden = options.length < 2;
    const index = Math.max(
      options.findIndex(({ value }) => value === this.wanted),
      0,
    );
    this.root.querySelectorAll("input").forEach((input, i) => (input.checked = i === index));
    return options.at(index)?.value;
  }

  private button({ value, label }: Option<T>): HTMLElement {
    const input = Object.assign(element("input", ""), { type: "radio", name: this.root.id });
    input.addEventListener("change", () => {
      this.wanted = value;
      this.onChange();
    });
    return element("label", "", input, element("span", "", label));
  }
}
