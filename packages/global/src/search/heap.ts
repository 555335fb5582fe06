const parentOf = (position: number): number => (position - 1) >> 1;

/** A binary heap that gives the least item first. */
export class Heap<N> {
  readonly items: N[] = [];
  private readonly compare: (a: N, b: N) => number;

  constructor(compare: (a: N, b: N) => number) {
    this.compare = compare;
  }

  push(item: N): void {
    const { items } = this;
    let position = items.length;
    while (position > 0 && this.compare(item, items[parentOf(position)]) < 0) {
      items[position] = items[parentOf(position)];
      position = parentOf(position);
    }
    items[position] = item;
  }

  pop(): N | undefined {
    const { items } = this;
    const [least] = items;
    const last = items.pop();
    if (last === undefined || items.length === 0) return last;
    let position = 0;
    for (let child = 1; child < items.length; child = 2 * position + 1) {
      if (child + 1 < items.length && this.compare(items[child + 1], items[child]) < 0) child++;
      if (this.compare(items[child], last) >= 0) break;
      items[position] = items[child];
      position = child;
    }
    items[position] = last;
    return least;
  }
}
