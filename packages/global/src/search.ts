import { type Arithmetic, max, min, type Outcome, type Run, type SharedSearch } from '@qp/core/internal';
import { Heap } from './heap.ts';

/** A part of the region. In a float search it is plain data, so that it can be sent to another thread. */
export interface SearchNode<T> {
  /** No point in it is below this. */
  readonly bound: T;
}

/** What a relaxation may ask of, and tell, the search. */
export interface Pruning<T> {
  /** A part whose bound reaches this needs no more work. */
  readonly cutoff: T;
  /** Records that a part is done with, and has no point below this bound. */
  close(bound: T): void;
  /** Tells of a better bound for the node being expanded, when that takes long. */
  raise(bound: T): void;
}

/** The exchangeable part of branch-and-bound. It offers the points that it finds to the run. */
export interface Relaxation<T, N extends SearchNode<T>> {
  readonly name: string;
  /** How many nodes to take depth first, where warm starts are best, before going back to the lowest bound. */
  readonly burst: number;
  /** Roughly what one node takes in memory. */
  readonly nodeBytes: number;
  root(search: Pruning<T>): N[];
  /** The parts of a node that are still open, most promising last. Every other part must be closed. */
  expand(node: N, search: Pruning<T>): N[];
}

/** Beyond this much memory in open nodes, the search goes on depth first, which needs almost none. */
const OPEN_BYTES = 300e6;
/** The share of the allowed gap that is used, which leaves room for the final value to be rounded. */
const GAP_SHARE = 0.98;

/** Branch-and-bound. Whenever it stops, `bound` is valid. */
export class Search<T, N extends SearchNode<T>> implements Pruning<T> {
  private readonly ar: Arithmetic<T>;
  private readonly run: Run<T>;
  private readonly relaxation: Relaxation<T, N>;
  private readonly heap: Heap<N>;
  /** The nodes of the present burst. A node stays here while it is expanded. */
  private readonly stack: N[] = [];
  private closed: T;
  private cutoffFor?: Run<T>['best'];
  private knownCutoff: T;

  constructor(
    run: Run<T>,
    relaxation: Relaxation<T, N>,
    resumed?: { readonly open: readonly N[]; readonly closed: T },
  ) {
    const ar = run.problem.arithmetic;
    [this.ar, this.run, this.relaxation] = [ar, run, relaxation];
    this.heap = new Heap((a, b) => ar.compare(a.bound, b.bound));
    this.closed = resumed?.closed ?? ar.infinity;
    this.knownCutoff = ar.infinity;
    for (const node of resumed?.open ?? relaxation.root(this)) this.heap.push(node);
  }

  get cutoff(): T {
    const { ar, run } = this;
    if (run.best && run.best !== this.cutoffFor) {
      this.cutoffFor = run.best;
      this.knownCutoff = ar.sub(run.best.objective, run.allowedGap(run.best.objective, GAP_SHARE));
    }
    return this.knownCutoff;
  }

  close(bound: T): void {
    this.closed = min(this.ar, this.closed, bound);
  }

  raise(bound: T): void {
    const { ar, stack } = this;
    const node = stack[stack.length - 1];
    if (ar.compare(bound, node.bound) > 0) stack[stack.length - 1] = { ...node, bound };
    this.publish();
    this.run.tick();
  }

  private publish(): void {
    const { ar, run, bound } = this;
    run.bound = max(ar, run.bound ?? bound, run.best ? min(ar, bound, run.best.objective) : bound);
  }

  get bound(): T {
    return [...this.stack, ...this.heap.items.slice(0, 1)].reduce(
      (least, node) => min(this.ar, least, node.bound),
      this.closed,
    );
  }

  /** Expands nodes until none is left, which gives true, or until `pause` says to stop. */
  explore(pause: (nodes: number) => boolean = () => false): boolean {
    const { ar, run, relaxation, heap, stack } = this;
    for (let nodes = 0; heap.items.length > 0; ) {
      this.publish();
      if (pause(nodes)) return false;
      run.onPause?.(() => this.share(), relaxation);
      stack.push(heap.pop() as N);
      const isFull = heap.items.length * relaxation.nodeBytes > OPEN_BYTES;
      for (let left = Math.min(relaxation.burst, 1 + nodes); stack.length > 0 && (left > 0 || isFull); ) {
        const node = stack[stack.length - 1];
        let children: N[] = [];
        if (ar.compare(node.bound, this.cutoff) >= 0) this.close(node.bound);
        else {
          run.tick();
          run.count('nodes');
          children = relaxation.expand(node, this);
          [left, nodes] = [left - 1, nodes + 1];
        }
        stack.splice(-1, 1, ...children);
      }
      for (const node of stack.splice(0)) heap.push(node);
    }
    return true;
  }

  /** For a float search only. */
  share(): SharedSearch {
    const { run, relaxation, closed } = this;
    return {
      method: run.method,
      relaxation: relaxation.name,
      open: [...this.heap.items, ...this.stack],
      closed,
      best: run.best,
      nodes: run.work.nodes ?? 0,
    } as SharedSearch;
  }

  /** What a finished search has shown. */
  outcome(): Outcome<T> {
    const { best } = this.run;
    return best
      ? { status: 'searched', x: best.x, bound: this.bound }
      : { status: 'inaccurate', reason: 'the search found no point that is feasible to within rounding' };
  }
}
