import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { exactText, timeText, wordOf } from "../format";
import type { Event, EventKind } from "../link/api";
import { useLoad } from "../link/query";
import { call } from "../link/socket";
import { Await, Flag, Table } from "./layout";

interface Filter {
  kinds: EventKind[];
  source?: string;
}

const pageSize = 100;

/** Each call brings the latest page up to date, and fetches only what is new. */
function follower(filter: Filter, end: string | undefined): () => Promise<Event[]> {
  let events: Event[] = [];
  let archive: string | undefined;
  return async function load(): Promise<Event[]> {
    const afterSequence = events[0]?.sequence;
    const page = await call("listEvents", {
      filter,
      end,
      afterSequence,
      latest: true,
      limit: pageSize,
    });
    const isRestored = afterSequence !== undefined && page.archiveId !== archive;
    archive = page.archiveId;
    events = isRestored ? [] : [...(page.events ?? []).reverse(), ...events].slice(0, pageSize);
    return isRestored ? load() : events;
  };
}

export function EventCells({ event }: { event: Event }): JSX.Element {
  const isRecord = event.kind === "EVENT_KIND_RECORD";
  const fields = isRecord
    ? event.fields?.map(({ name, value }) => `${name} = ${exactText(value)}`)
    : [];
  return (
    <>
      <td class="time">{timeText(event.time)}</td>
      <td class="tight">
        {event.severity === "SEVERITY_INFO" ? (
          wordOf(event.kind)
        ) : (
          <Flag>{wordOf(event.kind)}</Flag>
        )}
      </td>
      <td class="tight">{event.source}</td>
      <td class="wide prose">
        {event.text} {isRecord && <small>{fields?.join(", ")}</small>}
      </td>
    </>
  );
}

function Rows({
  filter,
  ends,
  setEnds,
}: {
  filter: Filter;
  ends: string[];
  setEnds: (ends: string[]) => void;
}) {
  const [load] = useState(() => follower(filter, ends.at(-1)));
  const loaded = useLoad("events", load, ends.length === 0 ? { every: 3000 } : {});
  return (
    <Await loaded={loaded}>
      {(events) => (
        <>
          <Table columns={["Time", "Kind", "Source", "Text"]} empty="There are no such events.">
            {events.map((event) => (
              <tr key={event.sequence}>
                <EventCells event={event} />
              </tr>
            ))}
          </Table>
          <div class="buttons">
            {ends.length > 0 && <button onClick={() => setEnds(ends.slice(0, -1))}>Newer</button>}
            {events.length === pageSize && (
              <button onClick={() => setEnds([...ends, events.at(-1)?.time ?? ""])}>Older</button>
            )}
          </div>
        </>
      )}
    </Await>
  );
}

/** The newest first. Give it a key that changes with the filter. */
export function EventList(filter: Filter): JSX.Element {
  const [ends, setEnds] = useState<string[]>([]);
  return <Rows key={ends.length} filter={filter} ends={ends} setEnds={setEnds} />;
}
