import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Editor, EditorOptions } from "../editor/editor";
import { fromBase64, messageOf, valueText } from "../format";
import type { Definition, Description, Inspection, Program } from "../link/api";
import { useLoad, useQuery } from "../link/query";
import { user } from "../link/session";
import { call } from "../link/socket";
import { Action } from "../parts/action";
import { ask } from "../parts/dialog";
import { Await, Fact, Flag } from "../parts/layout";
import { notify } from "../parts/notice";
import { type Debugger, type Order, useDebugger } from "./debugger";
import { draft, Editing } from "./editing";

interface Props {
  program: Program;
  description: Description;
}

interface Opened {
  make: (options: EditorOptions) => Editor;
  definition: Definition;
  /** By the names that the source has for them. */
  tags: Map<string, string>;
}

async function open({ name = "", version }: Program, description: Description): Promise<Opened> {
  const [{ Editor }, { definition = {} }, own] = await Promise.all([
    import("../editor/editor").catch(() => {
      throw new Error("the editor cannot be loaded; reload the page");
    }),
    call("getProgramVersion", { name, version }),
    call("listTags", { pattern: `${name}/*`, pageSize: 300 }),
  ]);
  const items =
    description.sections?.flatMap(({ groups = [] }) =>
      groups.flatMap((group) => group.items ?? []),
    ) ?? [];
  const names = [...(own.tags ?? []).map((tag) => tag.name), ...items.map(({ tag }) => tag)];
  const tags = new Map([
    ...Object.entries(definition.bind ?? {}),
    ...items.map(({ label = "", tag = "" }): [string, string] => [label, tag]),
    ...names.map((tag = ""): [string, string] => [tag.slice(name.length + 1), tag]),
  ]);
  return { make: (options) => new Editor(options), definition, tags };
}

export function Source({ program, description }: Props): JSX.Element {
  // While somebody edits, the text stays that of the version which they began with.
  const [edited, setEdited] = useState(
    draft.value?.program.name === program.name && draft.value?.user === user.value?.name
      ? draft.value?.program
      : undefined,
  );
  const shown = edited ?? program;
  const cache = useRef<{ version?: string; opened: Opened }>();
  const loaded = useLoad(`${shown.name} ${shown.version}`, async () => {
    if (cache.current && cache.current.version === shown.version) return cache.current.opened;
    cache.current = { version: shown.version, opened: await open(shown, description) };
    return cache.current.opened;
  });
  return (
    <div class="card">
      {shown.version !== program.version && (
        <p>
          <Flag>
            Version {program.version} runs by now. Copy your changes, and begin again from it.
          </Flag>
        </p>
      )}
      <Await loaded={loaded}>
        {(opened) => (
          <Workbench
            key={`${shown.version} ${!!edited}`}
            opened={opened}
            program={shown}
            isEditing={!!edited}
            setEditing={(is) => {
              draft.set(undefined);
              setEdited(is ? program : undefined);
            }}
          />
        )}
      </Await>
    </div>
  );
}

interface WorkbenchProps {
  opened: Opened;
  program: Program;
  isEditing: boolean;
  setEditing: (isEditing: boolean) => void;
}

function Workbench({ opened, program, isEditing, setEditing }: WorkbenchProps) {
  const place = useRef<HTMLDivElement>(null);
  const [editor, setEditor] = useState<Editor>();
  useEffect(() => {
    if (!place.current) return;
    const { make, definition, tags } = opened;
    const made = make({
      element: place.current,
      dialect: definition.dialect ?? "",
      text: (isEditing ? draft.value?.text : undefined) ?? fromBase64(definition.source),
      isEditing,
      tags,
    });
    setEditor(made);
    return () => made.destroy();
  }, [opened, isEditing]);
  return (
    <>
      {editor &&
        (isEditing ? (
          <Editing
            editor={editor}
            program={program}
            definition={opened.definition}
            end={() => setEditing(false)}
          />
        ) : (
          <Watching editor={editor} name={program.name ?? ""} edit={() => setEditing(true)} />
        ))}
      <div ref={place} class="editor" />
    </>
  );
}

function Watching({ editor, name, edit }: { editor: Editor; name: string; edit: () => void }) {
  const session = useDebugger(name);
  const wasRevealed = useRef(false);
  const polled = useQuery("inspectProgram", { name }, { every: 2000 }).data?.inspection;
  const inspection = session.inspection?.paused
    ? session.inspection
    : polled && { ...polled, paused: polled.paused && !session.inspection };
  const line = inspection?.stack?.find(({ file }) => !file)?.line;
  useEffect(() => {
    editor.onGutter = (clicked) =>
      session.inspection
        ? void session.toggle(clicked).catch((error) => notify(messageOf(error)))
        : notify("Press Debug before you set a breakpoint.");
    editor.mark(line, session.breakpoints);
  });
  useEffect(() => {
    if (line && (inspection?.paused || !wasRevealed.current)) editor.reveal(line);
    wasRevealed.current ||= !!line;
  }, [editor, inspection?.paused, line]);
  const askToDebug = () =>
    ask({
      title: `Debug ${name}`,
      verb: "Debug",
      body: (
        <p>
          While it is paused its outputs stay as they are, and its interlocks do not run. Click
          beside a line, or press F9, to set a breakpoint.
        </p>
      ),
      act: () => Promise.resolve(session.begin()),
    });
  return (
    <>
      <div class="heading">
        <Place inspection={inspection} reveal={() => line && editor.reveal(line)} />
        <div class="tools">
          {session.inspection ? (
            <Steering session={session} toggle={() => session.toggle(editor.cursorLine())} />
          ) : (
            <>
              <Action needs="engineer" onClick={edit}>
                Edit
              </Action>
              <Action needs="engineer" onClick={askToDebug}>
                Debug
              </Action>
            </>
          )}
        </div>
      </div>
      {inspection?.paused && inspection.locals && (
        <dl class="near">
          {inspection.locals.map((local) => (
            <Fact name={local.name}>{valueText(local.value)}</Fact>
          ))}
        </dl>
      )}
    </>
  );
}

function Place({ inspection, reveal }: { inspection?: Inspection; reveal: () => void }) {
  const places = inspection?.stack?.map(({ file, line }) =>
    file ? `${file}:${line}` : `line ${line}`,
  );
  if (!places) return <p class="quiet place">No statement is in progress</p>;
  return (
    <p class="place">
      {inspection?.paused ? <Flag>Paused</Flag> : "Now"} at{" "}
      <button class="small" onClick={reveal}>
        {places.slice(0, 5).join(", from ")}
      </button>
    </p>
  );
}

function Steering({ session, toggle }: { session: Debugger; toggle: () => unknown }) {
  const orders: [string, Order][] = session.inspection?.paused
    ? [
        ["Continue", "ACTION_CONTINUE"],
        ["Step into", "ACTION_STEP"],
        ["Step over", "ACTION_NEXT"],
      ]
    : [["Pause", "ACTION_PAUSE"]];
  return (
    <>
      {orders.map(([label, order]) => (
        <Action key={label} needs="engineer" onClick={() => session.steer(order)}>
          {label}
        </Action>
      ))}
      <Action needs="engineer" onClick={toggle}>
        Breakpoint
      </Action>
      <button onClick={session.end}>End debugging</button>
    </>
  );
}
