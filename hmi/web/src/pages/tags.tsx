import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { isBad, spanText, timeText, valueText, wordOf } from "../format";
import type { Tag } from "../link/api";
import { useQuery } from "../link/query";
import { isOnline, now } from "../link/socket";
import { useTagInView } from "../link/tag_feed";
import { Action } from "../parts/action";
import { Await, Card, Page, Table } from "../parts/layout";
import { Reading } from "../parts/reading";
import { Search } from "../parts/search";
import { askToForce, askToRelease, askToWrite } from "../parts/writing";
import { href, replace, type Route } from "../route";

const pageSize = 50;

export function TagsPage({ query }: Route): JSX.Element {
  const find = query.get("find") ?? "";
  const search = (text: string) => replace(href(["tags"], { find: text }));
  return (
    <Page title="Tags" tools={<Search label="Search tags" initial={find} search={search} />}>
      <Forces />
      <div class="card">
        <Results key={find} find={find.trim()} />
      </div>
    </Page>
  );
}

function Results({ find }: { find: string }) {
  const [tokens, setTokens] = useState<string[]>([]);
  const [time, setTime] = useState(now());
  useEffect(() => {
    const timer = setInterval(() => isOnline.value && setTime(now()), 1000);
    return () => clearInterval(timer);
  }, []);
  const page = useQuery("listTags", { search: find, pageSize, pageToken: tokens.at(-1) });
  return (
    <Await loaded={page}>
      {({ tags = [], nextPageToken }) => (
        <>
          <Table columns={["Tag", "Value", "Quality", "Age", ""]} empty="No tag matches.">
            {tags.map((tag) => (
              <Row key={tag.name} listed={tag} time={time} />
            ))}
          </Table>
          <div class="buttons">
            {tokens.length > 0 && (
              <button onClick={() => setTokens(tokens.slice(0, -1))}>Previous</button>
            )}
            {nextPageToken && (
              <button onClick={() => setTokens([...tokens, nextPageToken])}>Next</button>
            )}
          </div>
        </>
      )}
    </Await>
  );
}

function Row({ listed, time }: { listed: Tag; time: number }) {
  const { name = "", type, writable } = listed;
  const [tag, place] = useTagInView<HTMLTableRowElement>(name);
  const changed = tag?.reading?.time;
  const hasNumber = type !== "VALUE_TYPE_TEXT" && type !== "VALUE_TYPE_TIME";
  return (
    <tr ref={place} data-tag={name}>
      <td class="name">
        {hasNumber ? <a href={href(["trends"], { pen: name })}>{name}</a> : name}
      </td>
      <td class="prose">
        <Reading tag={tag} />
      </td>
      <td class="optional">{tag && (isBad(tag) ? "bad" : wordOf(tag.reading?.quality))}</td>
      <td class="time" title={timeText(changed)}>
        {changed && spanText((time - Date.parse(changed)) / 1000)}
      </td>
      <td class="actions">
        {writable && (
          <Action needs="operator" label={`Write ${name}`} onClick={() => askToWrite(name)}>
            Write
          </Action>
        )}
        {listed.forceable && (
          <Action needs="engineer" label={`Force ${name}`} onClick={() => askToForce(name)}>
            Force
          </Action>
        )}
      </td>
    </tr>
  );
}

function Forces() {
  const forces = useQuery("listForces", {}, { onNews: true, every: 10_000 }).data?.forces ?? [];
  if (forces.length === 0) return null;
  return (
    <Card title="Forced">
      <Table columns={["Tag", "Forced to", "Actual", "By", "Until", ""]} empty="">
        {forces.map(({ tag = "", value, actual, user, comment, until }) => (
          <tr key={tag}>
            <td class="name">{tag}</td>
            <td>
              <span class="flag forced">{valueText(value)}</span>
            </td>
            <td data-label="actual">
              <Reading tag={{ reading: actual }} />
            </td>
            <td data-label="by">
              {user}
              {comment && `: ${comment}`}
            </td>
            <td class="time" data-label="until">
              {timeText(until)}
            </td>
            <td class="actions">
              <Action needs="operator" label={`Release ${tag}`} onClick={() => askToRelease(tag)}>
                Release
              </Action>
            </td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
