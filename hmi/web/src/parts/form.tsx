import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { messageOf } from "../format";
import { Flag } from "./layout";

/** The text of the field with that name. */
export type Fields = (name: string) => string;

interface Props {
  verb: string;
  submit: (field: Fields) => Promise<unknown>;
  /** Further buttons. */
  beside?: ComponentChildren;
  children?: ComponentChildren;
}

/** After a failure it shows why, and keeps what was typed. */
export function Form({ verb, submit, beside, children }: Props): JSX.Element {
  const [error, setError] = useState("");
  const [isBusy, setBusy] = useState(false);
  const send = async (form: HTMLFormElement) => {
    if (isBusy) return;
    const data = new FormData(form);
    setError("");
    setBusy(true);
    try {
      await submit((name) => (data.get(name) as string | null) ?? "");
    } catch (failure) {
      setError(messageOf(failure));
    }
    setBusy(false);
  };
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        void send(event.currentTarget);
      }}
    >
      {children}
      {error && (
        <p role="alert">
          <Flag>{error}</Flag>
        </p>
      )}
      <div class="buttons">
        {beside}
        <button class="primary" aria-disabled={isBusy}>
          {verb}
        </button>
      </div>
    </form>
  );
}

export function Field({
  label,
  ...input
}: { label: string } & JSX.InputHTMLAttributes<HTMLInputElement>): JSX.Element {
  return (
    <label>
      {label}
      <input autocomplete="off" autocapitalize="off" {...input} />
    </label>
  );
}

interface SelectProps {
  label: string;
  name: string;
  /** Each a value and its words. */
  options: (readonly [string, string])[];
  initial?: string;
}

export function Select({ label, name, options, initial }: SelectProps): JSX.Element {
  const [value, setValue] = useState(initial ?? options[0]?.[0]);
  return (
    <label>
      {label}
      <select name={name} value={value} onChange={(event) => setValue(event.currentTarget.value)}>
        {options.map(([one, words]) => (
          <option value={one}>{words}</option>
        ))}
      </select>
    </label>
  );
}

export const lengths = (...pairs: [number, string][]): [string, string][] =>
  pairs.map(([minutes, words]) => [`${60 * minutes}s`, words]);
