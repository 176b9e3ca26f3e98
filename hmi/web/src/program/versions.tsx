import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { fromBase64, timeText } from "../format";
import { useLoad, useQuery } from "../link/query";
import { call } from "../link/socket";
import { Action } from "../parts/action";
import { askLater } from "../parts/dialog";
import { Await, Card, Table } from "../parts/layout";
import { Plan, refusalIn } from "./outcome";

async function askToRollBack(name: string, version: string | undefined): Promise<void> {
  const roll = async (options: { cold?: boolean; dryRun?: boolean }) => {
    const { outcome } = await call("rollBackProgram", { name, version, ...options });
    if (!outcome?.plan) throw refusalIn(outcome?.diagnostics);
    return outcome.plan;
  };
  const ask = askLater();
  const plan = await roll({ dryRun: true });
  const cold = !!plan.obstacles;
  ask({
    title: `Run version ${version} of ${name}`,
    verb: cold ? "Start it afresh" : "Roll back",
    body: <Plan plan={plan} />,
    act: () => roll({ cold }),
  });
}

function Difference({ name, from, to }: { name: string; from: string; to: string }) {
  const loaded = useLoad(`${name} ${from} ${to}`, async () => {
    const source = async (version: string) =>
      fromBase64((await call("getProgramVersion", { name, version })).definition?.source);
    const [{ structuredPatch }, before, after] = await Promise.all([
      import("../editor/difference"),
      source(from),
      source(to),
    ]);
    const patch = structuredPatch("", "", before, after, "", "", { context: 3, timeout: 3000 });
    if (!patch) throw new Error("the versions differ too much to compare here");
    return patch.hunks;
  });
  const kinds: Record<string, string> = { "+": "added", "-": "removed" };
  return (
    <Card title={`The source from version ${from} to ${to}`}>
      <Await loaded={loaded}>
        {(hunks) =>
          hunks.length === 0 ? (
            <p>The source is the same; settings or included files differ.</p>
          ) : (
            hunks.map(({ newStart, lines }) => (
              <pre class="difference">
                <div class="quiet">from line {newStart}</div>
                {lines.map((line) => (
                  <div class={kinds[line.charAt(0)]}>{line}</div>
                ))}
              </pre>
            ))
          )
        }
      </Await>
    </Card>
  );
}

export function Versions({ name }: { name: string }): JSX.Element {
  const [compared, setCompared] = useState<{ from: string; to: string }>();
  return (
    <>
      <div class="card">
        <Await loaded={useQuery("listProgramVersions", { name }, { onNews: true, every: 15_000 })}>
          {({ versions = [], running }) => (
            <Table
              columns={["Version", "Time", "Author", "Comment", ""]}
              empty="No version is stored."
            >
              {[...versions].reverse().map(({ number = "", parent, time, author, comment }) => (
                <tr key={number}>
                  <td class="name tight">
                    {number} {number === running && "(running)"}
                  </td>
                  <td class="time">{timeText(time)}</td>
                  <td>{author ?? "the site"}</td>
                  <td class="wide prose">{comment}</td>
                  <td class="actions">
                    {parent && (
                      <button
                        aria-label={`Changes in version ${number}`}
                        onClick={() => setCompared({ from: parent, to: number })}
                      >
                        Changes
                      </button>
                    )}
                    {number !== running && (
                      <Action
                        needs="engineer"
                        label={`Run version ${number}`}
                        onClick={() => askToRollBack(name, number)}
                      >
                        Run
                      </Action>
                    )}
                  </td>
                </tr>
              ))}
            </Table>
          )}
        </Await>
      </div>
      {compared && <Difference name={name} {...compared} />}
    </>
  );
}
