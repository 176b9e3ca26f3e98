import type { JSX } from "preact";
import { isBad, valueText } from "../format";
import { type LiveTag, useTagInView } from "../link/tag_feed";

export interface Looks {
  decimals?: number;
  /** Words for true and false. */
  on?: string;
  off?: string;
}

export function Marks({ tag }: { tag: LiveTag }): JSX.Element {
  return (
    <>
      {tag === null && <span class="flag bad">✕ no value</span>}
      {tag && isBad(tag) && <span class="flag bad">✕ bad</span>}
      {tag?.reading?.quality === "QUALITY_STALE" && <span class="flag stale">? stale</span>}
      {tag?.forced && <span class="flag forced">forced</span>}
    </>
  );
}

/** A value with its unit, and whatever is wrong with it. */
export function Reading({ tag, decimals, on, off }: { tag: LiveTag } & Looks): JSX.Element {
  const value = tag?.reading?.value;
  const isOn = !!(value?.boolValue ?? Number(value?.intValue ?? value?.realValue));
  const text = on && value ? (isOn ? on : off) : valueText(value, decimals);
  return (
    <span class="reading">
      <span class={tag && isBad(tag) ? "value untrusted" : "value"}>
        {tag === undefined ? "…" : text}
      </span>{" "}
      {tag?.unit && <span class="unit">{tag.unit}</span>} <Marks tag={tag} />
    </span>
  );
}

export function Live({ name, ...looks }: { name: string | undefined } & Looks): JSX.Element {
  const [tag, place] = useTagInView<HTMLSpanElement>(name);
  return (
    <span ref={place} class="live" data-tag={name}>
      <Reading tag={tag} {...looks} />
    </span>
  );
}

const usualStates = ["running", "online"];

/** Of a program or a device. */
export function State({ owner }: { owner: string }): JSX.Element {
  const [tag, place] = useTagInView<HTMLSpanElement>(`${owner}/@state`);
  const state = tag?.reading?.value?.textValue ?? "";
  const isAbnormal = ["faulted", "offline", "retrying"].includes(state);
  return (
    <span ref={place} class="live state">
      {!tag || isBad(tag) ? (
        <Reading tag={tag} />
      ) : isAbnormal ? (
        <span class="flag warning">⚠ {state}</span>
      ) : (
        <span class="value">
          {usualStates.includes(state) ? "●" : "○"} {state}
        </span>
      )}
    </span>
  );
}
