import type { JSX } from "preact";
import { Store, useStore } from "../link/store";

const notice = new Store("");

/** For a refusal or a failure. It stays until it is dismissed, or the page changes. */
export const notify = (text: string): void => notice.set(text);
window.addEventListener("hashchange", () => notice.set(""));

export function Notice(): JSX.Element | null {
  const text = useStore(notice);
  if (!text) return null;
  return (
    <div class="notice" role="alert">
      <span>⚠ {text}</span>
      <button onClick={() => notice.set("")}>Dismiss</button>
    </div>
  );
}
