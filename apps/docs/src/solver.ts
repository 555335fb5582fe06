import type { Reply, Request } from './worker/messages.ts';

/** How long a cancelled worker has to hand in its best point, before it is ended. */
const GRACE_MS = 1500;

/** The page's end of the worker. One request runs at a time. */
export class Solver {
  private worker?: Worker;
  private timer?: ReturnType<typeof setTimeout>;
  private isBusy = false;
  private readonly onReply: (reply: Reply) => void;

  constructor(onReply: (reply: Reply) => void) {
    this.onReply = onReply;
  }

  private receive(reply: Reply): void {
    if (reply.kind !== 'progress' && reply.kind !== 'answer') {
      this.isBusy = false;
      clearTimeout(this.timer);
    }
    this.onReply(reply);
  }

  /** Drops whatever is running. */
  start(request: Request): void {
    if (this.isBusy) this.stop();
    if (!this.worker) {
      this.worker = new Worker(new URL('./worker/index.ts', import.meta.url), { type: 'module' });
      this.worker.onmessage = ({ data }) => this.receive(data);
      this.worker.onerror = () => this.fail('The solver could not be loaded, or ran out of memory.');
    }
    this.isBusy = true;
    this.worker.postMessage(request);
  }

  cancel(): void {
    this.worker?.postMessage({ kind: 'cancel' } satisfies Request);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.fail('Cancelled while reading the model or checking the answer.'), GRACE_MS);
  }

  private fail(message: string): void {
    this.stop();
    this.onReply({ kind: 'failure', message });
  }

  stop(): void {
    clearTimeout(this.timer);
    if (this.worker) this.worker.onmessage = null;
    this.worker?.terminate();
    [this.worker, this.isBusy] = [undefined, false];
  }
}
