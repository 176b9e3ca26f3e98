// What the gateway says about a change.

import type { JSX } from "preact";
import type { ChangePlan, Diagnostic } from "../link/api";
import { Fact, Flag } from "../parts/layout";

export const hasErrors = (diagnostics: Diagnostic[] = []): boolean =>
  diagnostics.some(({ isError }) => isError);

export function Diagnostics({
  found = [],
  goTo,
}: {
  found?: Diagnostic[];
  goTo?: (one: Diagnostic) => void;
}): JSX.Element {
  return (
    <ul class="diagnostics">
      {found.map((one) => {
        const place = `${one.file?.split("/").at(-1) ?? ""}${one.line ? `:${one.line}` : ""}`;
        return (
          <li>
            {one.isError ? <Flag>error</Flag> : "warning"}{" "}
            {goTo && one.line ? (
              <button class="small" onClick={() => goTo(one)}>
                {place}
              </button>
            ) : (
              place
            )}{" "}
            {one.message}
          </li>
        );
      })}
    </ul>
  );
}

type Variables = ChangePlan["kept"];

function listed(variables: Variables = [], most: number): string {
  const names = variables
    .slice(0, most)
    .map(({ name, note }) => (note ? `${name} (${note})` : name));
  return (
    names.join(", ") + (variables.length > most ? `, and ${variables.length - most} more` : "") ||
    "none"
  );
}

export function Plan({ plan }: { plan: ChangePlan }): JSX.Element {
  const { afresh, kept = [], reset, dropped, remarks = [], obstacles = [] } = plan;
  const noted = kept.filter(({ note }) => note);
  return (
    <div class="plan">
      {obstacles.map((text) => (
        <p>
          <Flag>Only a cold change is possible: {text}</Flag>
        </p>
      ))}
      {obstacles.length === 0 && (
        <p>{afresh ? `It starts afresh: ${afresh}.` : "It goes on where it is."}</p>
      )}
      {remarks.map((text) => (
        <p class="quiet">{text}</p>
      ))}
      <dl class="near">
        <Fact name="Kept">
          {kept.length} {noted.length > 0 && <Flag>{listed(noted, 10)}</Flag>}
        </Fact>
        <Fact name="Reset">{listed(reset, 10)}</Fact>
        <Fact name="Dropped">{listed(dropped, 10)}</Fact>
      </dl>
    </div>
  );
}

export function refusalIn(diagnostics: Diagnostic[] = []): Error {
  return new Error(`nothing has changed: ${diagnostics.find(({ isError }) => isError)?.message}`);
}
