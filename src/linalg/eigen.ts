import { addRange, cholesky, dotRange, transposeSquare } from './dense.ts';

export interface Eigenpairs {
  /** In no particular order. */
  values: Float64Array;
  /** Row k is the vector of values[k]. */
  vectors: Float64Array;
}

/** Householder reduction a = Qᵀ T Q, overwriting `a`. Returns T's two diagonals and Q. */
function tridiagonalise(a: Float64Array, n: number): { diagonal: Float64Array; beside: Float64Array; q: Float64Array } {
  const beside = new Float64Array(n);
  const work = new Float64Array(n);
  for (let k = 0; k < n - 1; k++) {
    // The reflector I - v vᵀ, with |v|² = 2, takes the place of row k's tail.
    const [v, size] = [k * n + k + 1, n - k - 1];
    const norm = Math.sqrt(dotRange(a, v, a, v, size));
    beside[k] = a[v] > 0 ? -norm : norm;
    if (norm === 0) continue;
    const scale = 1 / Math.sqrt(norm * (norm + Math.abs(a[v])));
    a[v] -= beside[k];
    for (let j = 0; j < size; j++) a[v + j] *= scale;
    for (let i = 0; i < size; i++) work[i] = dotRange(a, v + (i + 1) * n, a, v, size);
    addRange(work, 0, -dotRange(work, 0, a, v, size) / 2, a, v, size);
    for (let i = 0; i < size; i++) {
      addRange(a, v + (i + 1) * n, -a[v + i], work, 0, size);
      addRange(a, v + (i + 1) * n, -work[i], a, v, size);
    }
  }
  const q = new Float64Array(n * n);
  for (let i = 0; i < n; i++) q[i * n + i] = 1;
  for (let k = n - 2; k >= 0; k--) {
    const [v, size] = [k * n + k + 1, n - k - 1];
    for (let row = v + n; row < n * n; row += n) addRange(q, row, -dotRange(q, row, a, v, size), a, v, size);
  }
  return { diagonal: beside.map((_, i) => a[i * n + i]), beside, q };
}

function rotateRows(rows: Float64Array, start: number, n: number, cosine: number, sine: number): void {
  for (let j = start; j < start + n; j++) {
    const upper = rows[j];
    const lower = rows[j + n];
    rows[j] = cosine * upper - sine * lower;
    rows[j + n] = sine * upper + cosine * lower;
  }
}

/** One implicit QR step with Wilkinson's shift on rows low..high of a tridiagonal matrix. */
function chaseBulge(d: Float64Array, e: Float64Array, low: number, high: number, q: Float64Array): void {
  const half = (d[high - 1] - d[high]) / 2;
  const corner = e[high - 1] * e[high - 1];
  const shift = d[high] - corner / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + corner));
  let x = d[low] - shift;
  let bulge = e[low];
  for (let k = low; k < high; k++) {
    const radius = Math.sqrt(x * x + bulge * bulge);
    const c = radius === 0 ? 1 : x / radius;
    const s = radius === 0 ? 0 : -bulge / radius;
    if (k > low) e[k - 1] = radius;
    const moved = s * (s * (d[k] - d[k + 1]) + 2 * c * e[k]);
    e[k] = c * s * (d[k] - d[k + 1]) + (c * c - s * s) * e[k];
    d[k] -= moved;
    d[k + 1] += moved;
    x = e[k];
    bulge = -s * e[k + 1];
    if (k + 1 < high) e[k + 1] *= c;
    rotateRows(q, k * d.length, d.length, c, s);
  }
}

/** All eigenpairs of a symmetric matrix, which is overwritten. */
export function symmetricEigenpairs(a: Float64Array, n: number): Eigenpairs {
  const { diagonal, beside, q } = tridiagonalise(a, n);
  const coupled = (k: number): boolean =>
    Math.abs(beside[k]) > Number.EPSILON * (Math.abs(diagonal[k]) + Math.abs(diagonal[k + 1]));
  for (let high = n - 1, steps = 0; high > 0 && steps < 60 * n; steps++) {
    let low = high;
    while (low > 0 && coupled(low - 1)) low--;
    if (low === high) high--;
    else chaseBulge(diagonal, beside, low, high, q);
  }
  return { values: diagonal, vectors: q };
}

/** Eigenpairs of k v = λ m v with vᵀ m v = 1. `m` is positive definite, and zero beyond `reach` off the diagonal. */
export function generalisedEigenpairs(k: Float64Array, m: Float64Array, n: number, reach = n): Eigenpairs {
  const factor = cholesky(m, n, reach);
  const divideFromLeft = (rows: Float64Array): Float64Array => {
    for (let i = 0; i < n; i++) {
      for (let j = Math.max(0, i - reach); j < i; j++) addRange(rows, i * n, -factor[i * n + j], rows, j * n, n);
      for (let j = 0; j < n; j++) rows[i * n + j] /= factor[i * n + i];
    }
    return rows;
  };
  const { values, vectors } = symmetricEigenpairs(divideFromLeft(transposeSquare(divideFromLeft(k.slice()), n)), n);
  for (let row = 0; row < n * n; row += n) {
    for (let i = n - 1; i >= 0; i--) {
      vectors[row + i] /= factor[i * n + i];
      const start = Math.max(0, i - reach);
      addRange(vectors, row + start, -vectors[row + i], factor, i * n + start, i - start);
    }
  }
  return { values, vectors };
}
