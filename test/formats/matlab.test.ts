import { describe, expect, it } from 'vitest';
import { runMatlab } from '../../src/formats/matlab/interpreter.js';
import { cellsOf, toMatrix } from '../../src/formats/matlab/values.js';

function rowsOfX(text: string) {
  const matrix = toMatrix(runMatlab(text, 'a.m').variables.get('x') ?? '');
  const cells = [...cellsOf(matrix)];
  return Array.from({ length: matrix.rows }, (_, row) =>
    cells.slice(row * matrix.columns, (row + 1) * matrix.columns).join(' '),
  ).join('; ');
}

describe('the MATLAB subset', () => {
  it.each([
    ['x = [1 -2, 1 - 2, 1-2, 3 +4]', '1 -2 -1 -1 3 4'],
    ['x = [-2^2, 2^-1, 2^3^2, 1+2*3, 8/2/2]', '-4 0.5 64 7 2'],
    ['x = [1e3 1.5E-1 .5 5. 1d2 -Inf]', '1000 0.15 0.5 5 100 -Infinity'],
    ['a = 2; x = [a (3) sqrt(16)/a]', '2 3 2'],
    ["a = [1 2]; x = [a' a']", '1 1; 2 2'],
    ['x = [1 2 ... so on\n 3\n 4, 5, 6; % note ]\n]', '1 2 3; 4 5 6'],
    ['x = 1;\n%{\nx = 2;\n%{\n%}\nx = 3;\n%}\n', '1'],
    ['x = [1 2; 3 4] * [1; 1]', '3; 7'],
    ['x = [1 2; 3 4] .* [10 100]', '10 200; 30 400'],
    ['x = [1 2 3; 4 5 6]; x(:, [1 end]) = x(:, [1 end]) / 2', '0.5 2 1.5; 2 5 3'],
    ['x = [1 2; 3 4]; x(end + 1, :) = [5 6]; x(1, :) = []', '3 4; 5 6'],
    ['x = [1 2; 3 4]; x = x(2:3)', '3 2'],
    ['x = [1 9; 2 9; 3 9]; x(x(:, 1) > 1, 2) = 0', '1 9; 2 0; 3 0'],
    ['a = [1 2]; x = a; a(1) = 7;', '1 2'],
    ['x = 10:-4:1', '10 6 2'],
    ['a = 0; if a, x = 1; elseif ~a && 2 > 1, x = 2; else x = 3; end', '2'],
    ['x = 0; for k = 1:4\n x = x + k;\nend', '10'],
    ["s.a.b = 3; s.n = {'it''s; %'; 'b'}; x = [s.a.b numel(s.n)]", '3 2'],
    ['x = [round(-2.5) mod(-1, 3) max([1 5 2]) sum([1 2; 3 4])]', '-3 2 5 4 6'],
    ['x = find([0 3 0 1] & ~isinf([1 1 1 Inf]))', '2'],
    ['x = 1; return; x = 2;', '1'],
  ])('evaluates %j as MATLAB does', (text, expected) => {
    expect(rowsOfX(text)).toBe(expected);
  });

  it.each([
    ["x = 1;\nsystem('ls');", /a\.m:2: "system" is neither/],
    ["\n\neval('x = 1');", /a\.m:3: "eval"/],
    ['x = [1 2 3\n4 5\n6 7 8];', /a\.m:2: this row has 2 columns/],
    ['x = [1 2\ny = 3;', /a\.m:1: this "\[" has no "\]"/],
    ['x = sqrt(-1);', /a\.m:1: .*complex/],
    ['x = [1 2];\ny = x(3);', /a\.m:2: /],
    ['while 1\nend', /a\.m:1: .*while/],
    ['x = zeros(1e5, 1e5);', /a\.m:1: .*past the limit/],
    [`x = ${'('.repeat(100_000)}1`, /a\.m:1: nested more than 64/],
    ['for i = 1:1e4\nx = ones(1000);\nend', /a\.m:2: the file computes far more/],
  ])('refuses what it cannot run, by line: %#', (text, message) => {
    expect(() => runMatlab(text, 'a.m')).toThrow(message);
  });
});
