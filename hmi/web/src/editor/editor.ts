// CodeMirror, which is loaded only when a source is opened.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension, RangeSet } from "@codemirror/state";
import {
  Decoration,
  drawSelection,
  EditorView,
  gutter,
  GutterMarker,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { tags as kinds } from "@lezer/highlight";
import type { Diagnostic } from "../link/api";
import { dialects, languageOf } from "./dialects";
import { liveValues } from "./live_values";

export interface EditorOptions {
  element: HTMLElement;
  dialect: string;
  text: string;
  isEditing: boolean;
  /** For live values: the names in the source, and their tags. */
  tags: Map<string, string>;
}

const looks = [
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: kinds.keyword, color: "#1f4e79", fontWeight: "bold" },
      { tag: kinds.comment, color: "#626262", fontStyle: "italic" },
      { tag: kinds.string, color: "#26655c" },
      { tag: kinds.number, color: "#6b4f1d" },
      { tag: kinds.meta, color: "#4a5a94", fontWeight: "bold" },
    ]),
  ),
  EditorView.theme({
    "&": {
      maxHeight: "max(20em, 100vh - 22rem)",
      minHeight: "12em",
      background: "#fff",
      fontSize: "13.5px",
    },
    "&.cm-focused": { outline: "2px solid #1f4e79" },
    ".cm-scroller": { fontFamily: "ui-monospace, monospace" },
    ".cm-gutters": { color: "#595959" },
    ".cm-marks": { width: "2em", cursor: "pointer", color: "#1b1b1b" },
    // Its own underline is a data: image, which the security policy forbids.
    ".cm-lintRange": {
      backgroundImage: "none !important",
      textDecoration: "underline wavy #c8102e",
    },
    ".cm-lintRange-warning": { textDecoration: "underline dotted" },
    ".cm-present": { background: "#dbe5ef" },
    ".cm-value": {
      display: "inline-block",
      marginLeft: "1em",
      padding: "0 .4em",
      background: "#ececec",
      color: "var(--value)",
      fontStyle: "normal",
      borderRadius: "3px",
    },
  }),
];

class Mark extends GutterMarker {
  constructor(private readonly sign: string) {
    super();
  }

  override toDOM(): Node {
    return document.createTextNode(this.sign);
  }
}

export class Editor {
  onChange = (): void => {};
  onGutter: (line: number) => void = () => {};

  private readonly view: EditorView;
  private readonly marks = new Compartment();
  private marked = "";

  constructor({ element, dialect: name, text, isEditing, tags }: EditorOptions) {
    const dialect = dialects[name];
    const toggle = () => {
      this.onGutter(this.cursorLine());
      return true;
    };
    const extensions: Extension = [
      this.marks.of([]),
      lineNumbers({ domEventHandlers: { click: this.clickGutter } }),
      keymap.of([{ key: "F9", run: toggle }, ...defaultKeymap, ...historyKeymap]),
      history(),
      drawSelection(),
      EditorView.lineWrapping,
      looks,
      dialect ? [languageOf(name, dialect), isEditing ? [] : liveValues(dialect, tags)] : [],
      EditorState.readOnly.of(!isEditing),
      EditorView.contentAttributes.of({
        "aria-label": "Source",
        tabindex: "0",
        inputmode: isEditing ? "text" : "none",
      }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && this.onChange()),
    ];
    // In a shadow root its styles need no <style> element, which the security policy forbids.
    const root = element.shadowRoot ?? element.attachShadow({ mode: "open" });
    this.view = new EditorView({ root, parent: root, doc: text, extensions });
    if (isEditing) this.view.focus();
  }

  text(): string {
    return this.view.state.doc.toString();
  }

  cursorLine(): number {
    return this.view.state.doc.lineAt(this.view.state.selection.main.head).number;
  }

  /** The present line, and those with breakpoints. */
  mark(present: number | undefined, breakpoints: number[]): void {
    const key = JSON.stringify([present, breakpoints]);
    if (key === this.marked) return;
    this.marked = key;
    const signs = [...new Set([...breakpoints, ...(present ? [present] : [])])].map((line) =>
      new Mark((breakpoints.includes(line) ? "●" : "") + (line === present ? "▶" : "")).range(
        this.lineAt(line).from,
      ),
    );
    const band = present
      ? [Decoration.line({ class: "cm-present" }).range(this.lineAt(present).from)]
      : [];
    const effects = this.marks.reconfigure([
      gutter({
        class: "cm-marks",
        markers: () => RangeSet.of(signs, true),
        renderEmptyElements: true,
        domEventHandlers: { click: this.clickGutter },
      }),
      EditorView.decorations.of(Decoration.set(band)),
    ]);
    this.view.dispatch({ effects });
  }

  reveal(line: number, takesFocus = false): void {
    const anchor = this.lineAt(line).from;
    this.view.dispatch({
      selection: { anchor },
      effects: EditorView.scrollIntoView(anchor, { yMargin: 60 }),
    });
    if (takesFocus) this.view.focus();
  }

  showDiagnostics(found: Diagnostic[]): void {
    const marks = found.map(({ line = 1, column = 1, isError, message = "" }) => {
      const { from, to } = this.lineAt(line);
      const start = Math.min(from + column - 1, to);
      const end = this.view.state.wordAt(start)?.to ?? Math.min(start + 1, to);
      return {
        from: start,
        to: end,
        severity: isError ? ("error" as const) : ("warning" as const),
        message,
      };
    });
    this.view.dispatch(setDiagnostics(this.view.state, marks));
  }

  destroy(): void {
    this.view.destroy();
  }

  private readonly clickGutter = ({ state }: EditorView, block: { from: number }) => {
    this.onGutter(state.doc.lineAt(block.from).number);
    return true;
  };

  private lineAt(number: number) {
    const { doc } = this.view.state;
    return doc.line(Math.max(1, Math.min(number, doc.lines)));
  }
}
