import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { secondsOf } from "../format";
import type { Description, Program, Request } from "../link/api";
import { useLoad, useQuery } from "../link/query";
import { higherOf, roleOf } from "../link/session";
import { call } from "../link/socket";
import { useTag } from "../link/tag_feed";
import { Action } from "../parts/action";
import { ask } from "../parts/dialog";
import { EventList } from "../parts/event_list";
import { Await, Flag, Page, Tabs } from "../parts/layout";
import { State } from "../parts/reading";
import { href, type Route } from "../route";
import { isFaulted } from "../site";
import { Sections } from "./sections";
import { Sequence } from "./sequence";
import { Source } from "./source";
import { Versions } from "./versions";

const tabs = ["Operate", "Source", "Versions", "Events"];

const controls: [string, Request<"controlProgram">["action"], string][] = [
  ["Start", "PROGRAM_ACTION_START", "It runs from its beginning, unless it is running."],
  ["Stop", "PROGRAM_ACTION_STOP", "Its outputs stay as they are, unless they have safe values."],
  [
    "Restart",
    "PROGRAM_ACTION_RESTART",
    "It runs from its beginning, with only its retained values.",
  ],
  [
    "Emergency stop",
    "PROGRAM_ACTION_ABORT",
    "It takes its own way to a safe state, or else stops. This is no safety function.",
  ],
];

export function ProgramPage({ path }: Route): JSX.Element {
  const [, name = "", tab = "operate"] = path;
  const list = useQuery("listPrograms", { name }, { every: 5000, onNews: true });
  const program = list.data?.programs?.[0];
  return program ? (
    <Described program={program} tab={tab} error={list.error} />
  ) : (
    <Page title={name}>
      <Await loaded={list}>{() => null}</Await>
    </Page>
  );
}

function Still() {
  return (
    <p>
      <Flag>It is not running, so these values may be those that it had last.</Flag>
    </p>
  );
}

function Controls({ name, description }: { name: string; description: Description }) {
  return controls.map(([verb, action, text]) => (
    <Action
      needs={higherOf("operator", roleOf(description.control))}
      class={action === "PROGRAM_ACTION_ABORT" ? "emergency" : ""}
      onClick={() =>
        ask({
          title: `${verb}: ${name}`,
          verb,
          body: <p>{text}</p>,
          act: () => call("controlProgram", { name, action }),
        })
      }
    >
      {verb}
    </Action>
  ));
}

function Described({ program, tab, error }: { program: Program; tab: string; error?: Error }) {
  const { name = "", version, dialect, period, figures } = program;
  const loaded = useLoad(`${name} ${version}`, () => call("describeProgram", { name }));
  // The editor's text must outlive a colleague's deploy, so the last description stays meanwhile.
  const last = useRef<Description>();
  const description = (last.current = loaded.data?.description ?? last.current);
  const state = useTag(`${name}/@state`)?.reading?.value?.textValue;
  const isStill = program.paused || (state !== undefined && state !== "running");
  const facts = [
    description?.title,
    dialect,
    `version ${version ?? 0}`,
    `every ${1000 * secondsOf(period)} ms`,
    `${figures?.missed ?? 0} scans missed`,
  ];
  const choices = tabs.map((label) => ({
    label,
    href: href(["programs", name, label.toLowerCase()]),
    isChosen: label.toLowerCase() === tab,
  }));
  return (
    <Page
      title={name}
      tools={<Controls name={name} description={description ?? { control: "ROLE_OPERATOR" }} />}
    >
      <p class="facts">
        <State owner={name} /> {program.paused && <Flag>paused in a debugger</Flag>}
        {program.onProbation && <span class="flag stale">on probation</span>}
        <span class="quiet">{facts.filter(Boolean).join(" · ")}</span>
      </p>
      {(error ?? isFaulted(program)) && (
        <p>
          <Flag>{error?.message ?? program.fault}</Flag>
        </p>
      )}
      <Tabs label="Program" choices={choices} />
      <Await loaded={{ data: description, error: loaded.error }}>
        {(described) =>
          tab === "source" ? (
            <>
              {isStill && !program.paused && <Still />}
              <Source program={program} description={described} />
            </>
          ) : tab === "versions" ? (
            <Versions name={name} />
          ) : tab === "events" ? (
            <div class="card">
              <EventList kinds={[]} source={name} />
            </div>
          ) : (
            <>
              {described.summary && <p class="quiet">{described.summary}</p>}
              {dialect === "hlbl" && <Sequence name={name} />}
              {isStill && <Still />}
              <div class={isStill ? "stack still" : "stack"}>
                <Sections description={described} dialect={dialect} />
              </div>
            </>
          )
        }
      </Await>
    </Page>
  );
}
