// The values of a line's variables, at its end.

import { syntaxTree } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { Decoration, EditorView, ViewPlugin, type ViewUpdate, WidgetType } from "@codemirror/view";
import { isBad, valueText } from "../format";
import { followInView, type LiveTag } from "../link/tag_feed";
import type { Dialect } from "./dialects";

const mostPerLine = 4;

function shown(tag: LiveTag): string {
  if (!tag) return "…";
  const mark = tag.forced
    ? " (forced)"
    : isBad(tag)
      ? " (bad)"
      : tag.reading?.quality === "QUALITY_STALE"
        ? " (stale)"
        : "";
  return valueText(tag.reading?.value).slice(0, 40) + mark;
}

const unfollowers = new WeakMap<HTMLElement, () => void>();

class ValueWidget extends WidgetType {
  constructor(
    readonly name: string,
    readonly tag: string,
  ) {
    super();
  }

  override eq(other: ValueWidget): boolean {
    return other.name === this.name && other.tag === this.tag;
  }

  toDOM(): HTMLElement {
    const element = document.createElement("span");
    const show = (tag?: LiveTag) => (element.textContent = `${this.name} = ${shown(tag)}`);
    element.className = "cm-value";
    show();
    unfollowers.set(element, followInView(element, this.tag, show));
    return element;
  }

  override destroy(element: HTMLElement): void {
    unfollowers.get(element)?.();
  }
}

export function liveValues(dialect: Dialect, tags: Map<string, string>): Extension {
  const keyOf = (name: string) => (dialect.ignoresCase ? name.toUpperCase() : name);
  const byKey = new Map([...tags].map(([name, tag]) => [keyOf(name), tag]));

  function decorate({ state, viewport }: EditorView) {
    const lines = new Map<number, Map<string, string>>();
    syntaxTree(state).iterate({
      ...viewport,
      enter({ name: kind, from, to }) {
        const name = state.sliceDoc(from, kind === "variableName" ? to : from);
        const tag = byKey.get(keyOf(dialect.tagName?.(name) ?? name));
        const end = state.doc.lineAt(from).to;
        if (tag) lines.set(end, (lines.get(end) ?? new Map<string, string>()).set(tag, name));
      },
    });
    const widgets = [...lines].flatMap(([end, found]) =>
      [...found]
        .slice(0, mostPerLine)
        .map(([tag, name], at) =>
          Decoration.widget({ widget: new ValueWidget(name, tag), side: 1 + at }).range(end),
        ),
    );
    return Decoration.set(widgets, true);
  }

  return ViewPlugin.define(
    (view) => ({
      decorations: decorate(view),
      update({ viewportChanged, state, startState }: ViewUpdate) {
        if (viewportChanged || syntaxTree(state) !== syntaxTree(startState))
          this.decorations = decorate(view);
      },
    }),
    { decorations: (plugin) => plugin.decorations },
  );
}
