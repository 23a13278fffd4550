// Text reaches the page as text nodes only, never as markup.

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

const shown = new WeakMap<Element, string>();

/** Rebuilds a part of the page only when its data has changed, so that focus and selection last. */
export function render(parent: Element, data: unknown, build: () => (Node | string)[]): void {
  const key = JSON.stringify(data);
  if (shown.get(parent) === key) return;
  shown.set(parent, key);
  parent.replaceChildren(...build());
}

/** Sends a request to the API, and shows its error or warning, if any. */
export async function send(method: string, path: string, body?: unknown): Promise<void> {
  const response = await fetch(`api/${path}`, { method, body: typeof body === "string" ? body : JSON.stringify(body) });
  const { error, warning } = await response.json();
  byId("notice").textContent = error ?? warning ?? "";
}
