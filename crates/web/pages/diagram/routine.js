// Lists of instructions, as crates/diagram/src/terms/routine.rs writes them.

/**
 * @typedef {{numbers: number[], inputs: number[], code: [string, number, number, number][], outputs: number[]}} Listing
 */

const FUNCTIONS = [
  "add",
  "subtract",
  "multiply",
  "divide",
  "squareRoot",
  "cubeRoot",
  "cosine",
  "direction",
  "ifNegative",
];
const [ADD, SUBTRACT, MULTIPLY, DIVIDE, SQUARE_ROOT, CUBE_ROOT, COSINE, DIRECTION] =
  FUNCTIONS.keys();

/** Its registers hold the numbers, then the inputs, and then the result of each instruction. */
export class Routine {
  /** @param {Listing} listing */
  constructor({ numbers, inputs, code, outputs }) {
    this.firstInput = numbers.length;
    this.inputs = inputs;
    this.outputs = outputs;
    this.code = Int32Array.from(
      code.flatMap(([name, ...from]) => [FUNCTIONS.indexOf(name), ...from]),
    );
    this.registers = new Float64Array(numbers.length + inputs.length + code.length);
    this.registers.set(numbers);
    this.spreads = this.registers.map(Math.abs);
  }

  /** @type {(values: Float64Array) => number[]} */
  at(values) {
    const { code, registers } = this;
    let next = this.firstInput;
    for (const input of this.inputs) registers[next++] = values[input];
    for (let k = 0; k < code.length; k += 4) {
      const [a, b] = [registers[code[k + 1]], registers[code[k + 2]]];
      const name = code[k];
      let result;
      if (name === MULTIPLY) result = a * b;
      else if (name === SUBTRACT) result = a - b;
      else if (name === ADD) result = a + b;
      else if (name === DIVIDE) result = a / b;
      else if (name === SQUARE_ROOT) result = a > 0 ? Math.sqrt(a) : 0;
      else if (name === CUBE_ROOT) result = Math.cbrt(a);
      else if (name === COSINE) result = Math.cos(a);
      else if (name === DIRECTION) result = Math.atan2(b, a);
      else result = a < 0 ? b : registers[code[k + 3]];
      registers[next++] = result;
    }
    return this.outputs.map((output) => registers[output]);
  }

  /**
   * After `at`, for polynomials: how much each output would change if every input changed by its unit.
   * @type {(unit: (variable: number) => number) => number[]}
   */
  spread(unit) {
    const { code, registers, spreads } = this;
    let next = this.firstInput;
    for (const input of this.inputs) spreads[next] = Math.abs(registers[next++]) + unit(input);
    for (let k = 0; k < code.length; k += 4) {
      const [a, b] = [code[k + 1], code[k + 2]];
      spreads[next++] =
        code[k] === MULTIPLY
          ? Math.abs(registers[a]) * spreads[b] + spreads[a] * Math.abs(registers[b])
          : spreads[a] + spreads[b];
    }
    return this.outputs.map((output) => spreads[output]);
  }
}

/** Reads JSON, and makes a routine of each listing in it. @param {string} text */
export const withRoutines = (text) =>
  JSON.parse(text, (_, value) =>
    Array.isArray(value?.code) && value.outputs && value.numbers ? new Routine(value) : value,
  );
