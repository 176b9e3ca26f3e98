import type { ComponentChildren, JSX } from "preact";
import { useContext, useEffect } from "preact/hooks";
import type { Loaded } from "../link/query";
import { SiteContext } from "../site";

interface Titled {
  title: string;
  /** Beside the title. */
  tools?: ComponentChildren;
  children?: ComponentChildren;
}

export function Page({ title, tools, children }: Titled): JSX.Element {
  const site = useContext(SiteContext).status?.name ?? "Polygate";
  useEffect(() => void (document.title = `${title} · ${site}`), [title, site]);
  return (
    <>
      <div class="heading">
        <h1>{title}</h1>
        {tools && <div class="tools">{tools}</div>}
      </div>
      {children}
    </>
  );
}

export function Card({ title, tools, children }: Titled): JSX.Element {
  return (
    <section class="card">
      <div class="heading">
        <h2>{title}</h2>
        {tools && <div class="tools">{tools}</div>}
      </div>
      {children}
    </section>
  );
}

interface Choice {
  label: string;
  href: string;
  isChosen: boolean;
}

export function Tabs({ label, choices }: { label: string; choices: Choice[] }): JSX.Element {
  return (
    <nav class="tabs" aria-label={label}>
      {choices.map((choice) => (
        <a href={choice.href} aria-current={choice.isChosen && "page"}>
          {choice.label}
        </a>
      ))}
    </nav>
  );
}

interface TableProps {
  columns: string[];
  /** In place of a table without rows. */
  empty: string;
  children: JSX.Element[];
}

/** On a phone each row becomes a block. */
export function Table({ columns, empty, children }: TableProps): JSX.Element {
  if (children.length === 0) return <p class="quiet">{empty}</p>;
  return (
    <table>
      <thead>
        <tr>
          {columns.map((column) => (
            <th scope="col">{column || <span class="unseen">Actions</span>}</th>
          ))}
        </tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  );
}

interface PagerProps {
  /** Of the pages that have led here. */
  tokens: string[];
  setTokens: (tokens: string[]) => void;
  next?: string;
}

export function Pager({ tokens, setTokens, next }: PagerProps): JSX.Element {
  return (
    <div class="buttons">
      {tokens.length > 0 && (
        <button onClick={() => setTokens(tokens.slice(0, -1))}>Previous</button>
      )}
      {next && <button onClick={() => setTokens([...tokens, next])}>Next</button>}
    </div>
  );
}

export function Fact({
  name,
  children,
}: {
  name: ComponentChildren;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </div>
  );
}

/** Abnormal by its colour, its sign and its words. */
export function Flag({ children }: { children: ComponentChildren }): JSX.Element {
  return <span class="flag warning">⚠ {children}</span>;
}

export function Await<T>({
  loaded,
  children,
}: {
  loaded: Loaded<T>;
  children: (data: T) => ComponentChildren;
}): JSX.Element {
  return (
    <>
      {loaded.error && (
        <p role="alert">
          <Flag>{loaded.error.message}</Flag>
        </p>
      )}
      {loaded.isOld && <p class="quiet">This may be out of date.</p>}
      {loaded.data !== undefined
        ? children(loaded.data)
        : !loaded.error && <p class="quiet">Loading…</p>}
    </>
  );
}
