import { autocompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { sparql } from "@codemirror/legacy-modes/mode/sparql";
import { setDiagnostics } from "@codemirror/lint";
import type { Text } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tagHighlighter, tags } from "@lezer/highlight";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Fault } from "./answer";
import { complete } from "./completion";
import type { Vocabulary } from "./vocabulary";

const colours = tagHighlighter([
  { tag: [tags.keyword, tags.standard(tags.variableName)], class: "code-keyword" },
  { tag: tags.local(tags.variableName), class: "code-variable" },
  { tag: tags.atom, class: "code-iri" },
  { tag: [tags.string, tags.meta], class: "code-literal" },
  { tag: tags.comment, class: "muted" },
]);

interface EditorProps {
  text: string;
  fault?: Fault;
  vocabulary: Vocabulary;
  onChange: (text: string) => void;
  onRun?: () => void;
}

/** The SPARQL editor. The Tab key is not bound, so that it moves the focus out of the editor. */
export function Editor(props: EditorProps): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView | null>(null);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    const editor = (view.current = new EditorView({
      parent: holder.current!,
      doc: props.text,
      extensions: [
        EditorView.cspNonce.of(document.querySelector<HTMLScriptElement>("script[nonce]")?.nonce ?? ""),
        EditorView.contentAttributes.of({ "aria-label": "SPARQL", tabindex: "0" }),
        EditorView.lineWrapping,
        EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
        EditorView.updateListener.of(
          (update) => update.docChanged && latest.current.onChange(update.state.doc.toString()),
        ),
        lineNumbers(),
        history(),
        indentOnInput(),
        bracketMatching(),
        StreamLanguage.define(sparql),
        syntaxHighlighting(colours),
        autocompletion({ icons: false, override: [(context) => complete(context, latest.current.vocabulary)] }),
        keymap.of([
          ...["Ctrl-Enter", "Mod-Enter"].map((key) => ({ key, run: () => (latest.current.onRun?.(), true) })),
          ...defaultKeymap,
          ...historyKeymap,
        ]),
      ],
    }));
    return () => editor.destroy();
  }, []);

  useLayoutEffect(() => {
    const editor = view.current!;
    if (editor.state.doc.toString() !== props.text)
      editor.dispatch({ changes: { from: 0, to: editor.state.doc.length, insert: props.text } });
  }, [props.text]);

  useLayoutEffect(() => {
    const { state, dispatch } = view.current!,
      { fault } = props;
    dispatch(
      setDiagnostics(state, fault ? [{ ...rangeOf(fault, state.doc), severity: "error", message: fault.cause }] : []),
    );
  }, [props.fault]);

  return <div class="editor" ref={holder} />;
}

/** By default Chromium keeps the colour of replaced text in an inline style, which the page's policy refuses. */
function typeOverSelection({ inputType, data }: InputEvent, editor: EditorView): boolean {
  if (inputType !== "insertText" || data === null || editor.state.selection.main.empty) return false;
  editor.dispatch(editor.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
  return true;
}

/** Converts a position from the server, which counts characters, for the editor, which counts UTF-16 units. */
function rangeOf(fault: Fault, doc: Text): { from: number; to: number } {
  const line = doc.line(Math.min(Math.max(fault.line, 1), doc.lines));
  const offset = [...line.text].slice(0, Math.max(fault.column - 1, 0)).join("").length;
  const from = line.from + offset;
  return { from, to: from + /^\S*/.exec(line.text.slice(offset))![0].length };
}
