import type { Method } from '@qp/core';
import { openSource } from '@qp/io/internal';
import { onBeforeUnmount, onMounted, type Ref, shallowReactive } from 'vue';
import { Editor } from './editor.ts';
import { EXAMPLES } from './examples.ts';
import { fromHash, type Settings, toHash } from './link.ts';
import { Solver } from './solver.ts';
import type { Answer, Reply, Sample } from './worker/messages.ts';

/** Larger files are better served by the command. */
const LARGEST_FILE = 20e6;

interface State {
  /** An index into EXAMPLES, or -1 for the user's own model. */
  example: number;
  isExact: boolean;
  method?: Method;
  file?: string;
  isRunning: boolean;
  /** Whether the model has been edited since it was solved. */
  isStale: boolean;
  samples: readonly Sample[];
  answer?: Answer;
  verdict?: Extract<Reply, { kind: 'verdict' }>['verdict'];
  error?: string;
  notice?: string;
}

const CLEARED = { samples: [], answer: undefined, verdict: undefined, error: undefined, notice: undefined };

/** The playground's state, and what the user can do to it. */
export class Playground {
  readonly state: State = shallowReactive({ example: 0, isExact: true, isRunning: false, isStale: false, samples: [] });
  private readonly solver = new Solver((reply) => this.receive(reply));
  private editor!: Editor;

  constructor(parent: Ref<HTMLElement>) {
    const followLink = (): void => this.followLink();
    onMounted(() => {
      const onEdit = (): unknown => Object.assign(this.state, { isStale: true, example: -1, notice: undefined });
      this.editor = new Editor(parent.value, onEdit, () => this.solve());
      if (fromHash(location.hash)) this.followLink();
      else this.pick(0);
      addEventListener('hashchange', followLink);
    });
    onBeforeUnmount(() => {
      removeEventListener('hashchange', followLink);
      this.solver.stop();
      this.editor.destroy();
    });
  }

  get showsMembrane(): boolean {
    return this.state.example >= 0 && EXAMPLES[this.state.example].text === undefined;
  }

  private get settings(): Settings {
    const { isExact, method, file } = this.state;
    return { text: this.editor.text, isExact, method, file };
  }

  private receive(reply: Reply): void {
    const { state } = this;
    if (reply.kind === 'progress') state.samples = [...state.samples, reply];
    else if (reply.kind === 'answer') state.answer = reply;
    else if (reply.kind === 'verdict') Object.assign(state, { verdict: reply.verdict, isRunning: false });
    else if (reply.kind === 'failure') {
      Object.assign(state, { error: reply.message, isRunning: false });
      if (!state.isStale) this.editor.mark(reply.message, reply.location);
    }
  }

  private load({ text, ...settings }: Partial<Settings> & { readonly text: string }, example = -1): void {
    this.editor.text = text;
    Object.assign(this.state, { method: undefined, file: undefined }, settings, { example });
    this.solve();
  }

  private followLink(): void {
    const settings = fromHash(location.hash);
    if (settings) this.load(settings);
  }

  pick(example: number): void {
    const { text, method, isExact = this.state.isExact } = EXAMPLES[example];
    if (text !== undefined) this.load({ text, method, isExact }, example);
    else {
      this.solver.stop();
      Object.assign(this.state, CLEARED, { example, isRunning: false });
    }
  }

  async open(file: File | undefined): Promise<void> {
    if (!file) return;
    try {
      if (file.size > LARGEST_FILE)
        throw new Error(`${file.name} is over ${LARGEST_FILE / 1e6} MB; use the qp command`);
      let notice: string | undefined;
      const onWarning = (message: string): void => {
        notice = message;
      };
      const { text } = openSource(new Uint8Array(await file.arrayBuffer()), { file: file.name, onWarning });
      this.load({ text, file: file.name });
      this.state.notice = notice;
    } catch (error) {
      this.state.error = (error as Error).message;
    }
  }

  solve(): void {
    if (this.showsMembrane) return;
    this.editor.mark();
    Object.assign(this.state, CLEARED, { isRunning: true, isStale: false });
    this.solver.start({ kind: 'solve', ...this.settings });
  }

  cancel(): void {
    this.solver.cancel();
  }

  async share(): Promise<void> {
    history.replaceState(history.state, '', toHash(this.settings));
    try {
      await navigator.clipboard.writeText(location.href);
      this.state.notice = 'The link is copied. It holds the whole model.';
    } catch {
      this.state.notice = 'The link is in the address bar. It holds the whole model.';
    }
  }
}
