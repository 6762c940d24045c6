/** OpenDSS's inline arithmetic, in reverse Polish notation. Angles are in degrees. */

const RADIANS = Math.PI / 180;

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Each takes its operands from the stack, the last pushed last, and returns what it pushes. */
const OPERATORS = new Map<string, (...operands: number[]) => number[]>([
  ['+', (y, x) => [y + x]],
  ['-', (y, x) => [y - x]],
  ['*', (y, x) => [y * x]],
  ['/', (y, x) => [y / x]],
  ['^', (y, x) => [y ** x]],
  ['sqrt', (x) => [Math.sqrt(x)]],
  ['sqr', (x) => [x * x]],
  ['inv', (x) => [1 / x]],
  ['ln', (x) => [Math.log(x)]],
  ['log10', (x) => [Math.log10(x)]],
  ['exp', (x) => [Math.exp(x)]],
  ['sin', (x) => [Math.sin(x * RADIANS)]],
  ['cos', (x) => [Math.cos(x * RADIANS)]],
  ['tan', (x) => [Math.tan(x * RADIANS)]],
  ['asin', (x) => [Math.asin(x) / RADIANS]],
  ['acos', (x) => [Math.acos(x) / RADIANS]],
  ['atan', (x) => [Math.atan(x) / RADIANS]],
  ['atan2', (y, x) => [Math.atan2(y, x) / RADIANS]],
  ['swap', (y, x) => [x, y]],
  ['pi', () => [Math.PI]],
]);

/** NaN for anything but a decimal number. */
export function plainNumber(text: string): number {
  return NUMBER.test(text) ? Number(text) : Number.NaN;
}

/** The top of the stack after `words`, or what is wrong with them. */
export function evaluateRpn(words: readonly string[]): number | string {
  const stack: number[] = [];
  for (const word of words) {
    const operator = OPERATORS.get(word.toLowerCase());
    if (operator) {
      if (stack.length < operator.length) return `"${word}" lacks an operand; arithmetic is written as in (8 1000 /)`;
      stack.push(...operator(...stack.splice(stack.length - operator.length)));
    } else if (NUMBER.test(word)) stack.push(Number(word));
    else return `"${word}" is neither a number nor an RPN operator`;
  }
  return stack.at(-1) ?? 'a number is missing';
}
