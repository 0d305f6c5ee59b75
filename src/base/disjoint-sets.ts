/** Union-find over integers. The smallest member stands for its set; untouched integers cost nothing. */
export class DisjointSets {
  private readonly parents = new Map<number, number>();

  find(member: number): number {
    let root = member;
    for (let next = this.parents.get(root); next !== undefined; next = this.parents.get(root)) root = next;
    for (let at = member; at !== root; ) {
      const next = this.parents.get(at) ?? root;
      this.parents.set(at, root);
      at = next;
    }
    return root;
  }

  join(a: number, b: number): void {
    const [first, second] = [this.find(a), this.find(b)];
    if (first !== second) this.parents.set(Math.max(first, second), Math.min(first, second));
  }

  /** Every member that does not stand for its own set. */
  followers(): number[] {
    return [...this.parents.keys()];
  }
}
