// All that a view is stands in its address, so a link restores it.

import { Store } from "./link/store";

export interface Route {
  path: string[];
  query: URLSearchParams;
}

export type Query = Record<string, string | number | string[] | undefined>;

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

function read(): Route {
  const [, path = "", query = ""] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { path: path.split("/").map(decode), query: new URLSearchParams(query) };
}

export const route = new Store(read());

/** While it is set, leaving the page takes a yes to this question. */
export const unsaved = new Store<string | undefined>(undefined);

window.addEventListener("beforeunload", (event) => {
  if (unsaved.value) event.preventDefault();
});
window.addEventListener("hashchange", ({ oldURL }) => {
  if (unsaved.value && !confirm(unsaved.value)) return history.replaceState(null, "", oldURL);
  route.set(read());
});

export function href(path: string[], query: Query = {}): string {
  const pairs = Object.entries(query).flatMap(([key, value]) =>
    [value ?? []].flat().flatMap((one) => (one === "" ? [] : [[key, String(one)]])),
  );
  const search = new URLSearchParams(pairs).toString();
  return `#/${path.map(encodeURIComponent).join("/")}${search && "?"}${search}`;
}

/** Without a step in the browser's history. */
export function replace(address: string): void {
  history.replaceState(null, "", address);
  route.set(read());
}
