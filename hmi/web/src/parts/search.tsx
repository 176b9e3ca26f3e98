import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";

interface Props {
  label: string;
  initial: string;
  search: (text: string) => void;
}

/** Searches once the typing pauses. */
export function Search({ label, initial, search }: Props): JSX.Element {
  const [text, setText] = useState(initial);
  const timer = useRef<number>();
  useEffect(() => () => clearTimeout(timer.current), []);
  useEffect(() => {
    if (timer.current === undefined) setText(initial);
  }, [initial]);
  const type = (typed: string) => {
    setText(typed);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => {
      timer.current = undefined;
      search(typed);
    }, 250);
  };
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      autocapitalize="off"
      value={text}
      onInput={(event) => type(event.currentTarget.value)}
    />
  );
}
