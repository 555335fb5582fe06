import { setDiagnostics } from '@codemirror/lint';
import { Prec } from '@codemirror/state';
import { EditorView, keymap, lineNumbers } from '@codemirror/view';
import type { Location } from '@qp/core';
import { minimalSetup } from 'codemirror';

const THEME = EditorView.theme({
  '&': { height: '340px' },
  '.cm-scroller': { fontFamily: 'inherit', lineHeight: 'inherit' },
  '.cm-gutters': { background: 'transparent', color: 'var(--vp-c-text-3)', border: 'none' },
  '.cm-cursor': { borderLeftColor: 'var(--vp-c-text-1)' },
  '&.cm-editor .cm-selectionLayer .cm-selectionBackground': { background: 'var(--vp-c-brand-soft) !important' },
  '.cm-tooltip': { background: 'var(--vp-c-bg-elv)', color: 'var(--vp-c-text-1)' },
  '.cm-lintRange-error': { backgroundColor: 'var(--vp-c-danger-soft)' },
});

export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, onEdit: () => void, onSubmit: () => void) {
    const submit = (): boolean => {
      onSubmit();
      return true;
    };
    this.view = new EditorView({
      parent,
      extensions: [
        minimalSetup,
        THEME,
        lineNumbers(),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ 'aria-label': 'Model' }),
        // A dropped file replaces the model, which the page sees to.
        EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
        EditorView.updateListener.of(({ docChanged }) => docChanged && onEdit()),
        Prec.highest(keymap.of([{ key: 'Mod-Enter', run: submit }])),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** It can be undone, like any edit. */
  set text(insert: string) {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert }, scrollIntoView: true });
  }

  /** Underlines a place and brings it into view, or with none clears the mark. */
  mark(message = '', location?: Location): void {
    const { state } = this.view;
    const line = location && state.doc.line(Math.min(location.line, state.doc.lines));
    const from = line && Math.max(line.from, Math.min(line.from + location.column - 1, line.to - 1));
    if (!line || from === undefined) this.view.dispatch(setDiagnostics(state, []));
    else {
      const to = Math.min(
        line.to,
        state.wordAt(from + 1)?.from === from ? (state.wordAt(from + 1)?.to ?? 0) : from + 1,
      );
      this.view.dispatch(setDiagnostics(state, [{ from, to, severity: 'error', message }]), {
        effects: EditorView.scrollIntoView(from),
      });
    }
  }

  destroy(): void {
    this.view.destroy();
  }
}
