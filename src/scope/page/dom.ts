/** The page's own elements, which are always there. */
export const byId = <Kind extends HTMLElement = HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;

export function show(id: string, text: string, isTrouble = false): void {
  byId(id).textContent = text;
  byId(id).classList.toggle('trouble', isTrouble);
}
