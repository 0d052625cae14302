// Roots and linear systems in doubles. They mirror roots.rs and linear.rs in crates/diagram/src/evaluate/.

const [HEALTHY, NOISE, HALVINGS] = [1e-3, 1e-13, 90];

/** With some values that may not be roots. @type {(coefficients: number[], formulas: number[], size: number) => number[]} */
export function realRoots(coefficients, formulas, size) {
  if (coefficients.length <= 3) return formulas;
  const scaled = coefficients.map((c, power) => c * size ** power);
  const largest = Math.max(...scaled.map(Math.abs));
  const lead = () => Math.abs(scaled[scaled.length - 1]);
  if (formulas.length && lead() > HEALTHY * largest) return formulas;
  while (lead() <= NOISE * largest) scaled.pop();
  return crossings(scaled)
    .flat()
    .map((root) => root * size);
}

/** Where it changes sign, and where its derivative does. @type {(coefficients: number[]) => number[][]} */
function crossings(coefficients) {
  if (coefficients.length < 2) return [[], []];
  const [turns] = crossings(coefficients.slice(1).map((c, k) => (k + 1) * c));
  const lead = coefficients[coefficients.length - 1];
  const bound = 1 + Math.max(...coefficients.map((c) => Math.abs(c / lead)));
  const isNegative = (/** @type {number} */ x) =>
    coefficients.reduceRight((sum, c) => sum * x + c, 0) < 0;
  const roots = [-bound, ...turns].flatMap((low, k) => {
    let high = turns[k] ?? bound;
    const beginsNegative = isNegative(low);
    if (beginsNegative === isNegative(high)) return [];
    for (let count = 0; count < HALVINGS; count++) {
      const middle = (low + high) / 2;
      if (isNegative(middle) === beginsNegative) low = middle;
      else high = middle;
    }
    return [low];
  });
  return [roots, turns];
}

/** An unknown whose pivot is negligible stays 0. @type {(matrix: number[], right: number[], scales: number[]) => number[]} */
export function solveLinear(matrix, right, scales) {
  const n = right.length;
  /** @type {[number[], number[]]} */
  const [rows, columns] = [[], []];
  for (let floor = 0; rows.length < n;) {
    let [largest, row, column] = [floor, -1, -1];
    for (let at = 0; at < n * n; at++) {
      const own = Math.floor(at / n);
      const size = Math.abs(matrix[at]) / scales[own];
      if (size > largest && !rows.includes(own) && !columns.includes(at % n))
        [largest, row, column] = [size, own, at % n];
    }
    if (row < 0) break;
    for (let other = 0; other < n; other++) {
      if (other === row) continue;
      const factor = matrix[other * n + column] / matrix[row * n + column];
      for (let k = 0; k < n; k++) matrix[other * n + k] -= factor * matrix[row * n + k];
      right[other] -= factor * right[row];
    }
    floor = Math.max(floor, largest * NOISE);
    rows.push(row);
    columns.push(column);
  }
  const solution = right.map(() => 0);
  rows.forEach((row, k) => (solution[columns[k]] = right[row] / matrix[row * n + columns[k]]));
  return solution;
}
