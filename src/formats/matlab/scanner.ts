/** MATLAB text, piece by piece. Spaces matter inside brackets, so the parser drives this; there is no token list. */
import { InputError } from '../../errors.js';

const NAME = /[A-Za-z_]\w*/y;
/** The point of `1./x` and of `1...` belongs to what follows. */
const NUMBER = /(?:\d+(?:\.(?![*/^'\\]|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?/y;
const BLOCK_MARK = /[ \t]*[%#]([{}])[ \t]*$/my;

const isDigit = (code: number): boolean => code >= 48 && code <= 57;
const isSpace = (code: number): boolean => code === 32 || code === 9 || code === 0xa0 || code === 12;

export class Scanner {
  at = 0;
  line = 1;

  constructor(
    readonly text: string,
    readonly file: string,
  ) {}

  /** The next character; empty at the end of the text. */
  get next(): string {
    return this.text.charAt(this.at);
  }

  fail(problem: string, line: number = this.line): never {
    throw new InputError(problem, { file: this.file, line });
  }

  unexpected(expected: string): never {
    const found = /^(\w{1,30}|.)/u.exec(this.text.slice(this.at, this.at + 30))?.[0];
    const end = this.next === '' ? 'the end of the file' : 'the end of the line';
    return this.fail(`expected ${expected}, but found ${found ? `"${found}"` : end}`);
  }

  /** Passes spaces, comments and continuations, and stops at a line's end. */
  skipSpace(): void {
    for (;;) {
      const code = this.text.charCodeAt(this.at);
      if (isSpace(code)) this.at++;
      else if (code === 37 || code === 35) this.#skipComment();
      else if (code === 46 && this.text.startsWith('...', this.at)) {
        this.#toLineEnd();
        this.accept('\n');
      } else return;
    }
  }

  /** True if a space, or a continuation's line break, stands just before the next character. */
  get followsSpace(): boolean {
    return isSpace(this.text.charCodeAt(this.at - 1)) || this.text[this.at - 1] === '\n';
  }

  isSpaceAt(offset: number): boolean {
    return isSpace(this.text.charCodeAt(this.at + offset)) || this.text.startsWith('...', this.at + offset);
  }

  accept(symbol: string): boolean {
    if (!this.text.startsWith(symbol, this.at)) return false;
    this.at += symbol.length;
    if (symbol === '\n') this.line++;
    return true;
  }

  expect(symbol: string): void {
    this.skipSpace();
    if (!this.accept(symbol)) this.unexpected(`"${symbol}"`);
  }

  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0];
  }

  /** Takes what a sticky pattern matches here. The pattern must not span lines. */
  take(pattern: RegExp): string | undefined {
    const found = this.peek(pattern);
    this.at += found?.length ?? 0;
    return found;
  }

  peekName(): string | undefined {
    return this.peek(NAME);
  }

  name(): string {
    this.skipSpace();
    return this.take(NAME) ?? this.unexpected('a name');
  }

  number(): number | undefined {
    const digits = this.take(NUMBER);
    if (digits === undefined) return undefined;
    if (/[ij]/.test(this.next)) this.fail('complex numbers are not supported');
    if (/\w/.test(this.next) || this.peek(/\.\d/y)) this.unexpected(`a space or an operator after ${digits}`);
    return Number(digits.replace(/d/i, 'e'));
  }

  /** Text in single or double quotes, in which a doubled quote stands for one. */
  quoted(): string {
    const quote = this.next;
    const start = ++this.at;
    for (; this.next !== '' && this.next !== '\n'; this.at++) {
      if (this.next !== quote) continue;
      this.at++;
      if (this.next !== quote) return this.text.slice(start, this.at - 1).replaceAll(quote + quote, quote);
    }
    return this.fail('a quote is not closed');
  }

  /**
   * A table's cell that is one signed number and nothing more, as nearly all are. It takes no regular expression and
   * builds no tree. Anything else is left where it is, for the parser.
   */
  plainCell(): number | undefined {
    const { text } = this;
    let end = this.at;
    if (text[end] === '-') end++;
    if (!isDigit(text.charCodeAt(end))) return undefined;
    while (isDigit(text.charCodeAt(end)) || text[end] === '.') end++;
    if (text[end] === 'e' || text[end] === 'E') {
      end += 2;
      while (isDigit(text.charCodeAt(end))) end++;
    }
    let after = end;
    while (isSpace(text.charCodeAt(after))) after++;
    const startsCell = after > end && isDigit(text.charCodeAt(text[after] === '-' ? after + 1 : after));
    if (!startsCell && !';,\n]%'.includes(text[after])) return undefined;
    const value = Number(text.slice(this.at, end));
    if (Number.isNaN(value) || text[end - 1] === '\n') return undefined;
    this.at = end;
    return value;
  }

  #toLineEnd(): void {
    const end = this.text.indexOf('\n', this.at);
    this.at = end < 0 ? this.text.length : end;
  }

  /** `%{` and `%}`, each alone on its line, enclose a block. Blocks nest. */
  #skipComment(): void {
    const opened = this.line;
    let lineStart = this.text.lastIndexOf('\n', this.at) + 1;
    let depth = 0;
    for (;;) {
      BLOCK_MARK.lastIndex = lineStart;
      const mark = BLOCK_MARK.exec(this.text)?.[1];
      if (mark) depth += mark === '{' ? 1 : -1;
      this.#toLineEnd();
      if (depth <= 0) return;
      if (!this.accept('\n')) this.fail('this block comment has no "%}"', opened);
      lineStart = this.at;
    }
  }
}
