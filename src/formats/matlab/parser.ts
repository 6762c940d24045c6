import { ExpressionParser } from './expression-parser.js';
import type { Branch, Expression, Program, Statement } from './syntax.js';

const ENDS = ['end', 'endif', 'endfor', 'endfunction'];
const BLOCK_BREAKS = [...ENDS, 'else', 'elseif', 'function'];
const UNSUPPORTED = ['while', 'switch', 'try', 'global', 'persistent', 'parfor', 'break', 'continue', 'classdef'];
/** Commands that only tidy MATLAB's own windows. */
const DESKTOP_COMMAND = /(?:clc|close[ \t]+all|format(?:[ \t]+\w+){0,2})(?=[ \t]*(?:[;,%\n]|$))/y;
const CLEAR = /(?:clear(?:[ \t]+all)?|clearvars)(?=[ \t]*(?:[;,%\n]|$))/y;

/** The file's first function, or the whole of a script. Later functions are never run, so they are not read. */
export function parseMatlab(text: string, file: string): Program {
  return new StatementParser(text, file).program();
}

class StatementParser extends ExpressionParser {
  program(): Program {
    // A script may begin by clearing a workspace which, here, is empty anyway.
    do this.#skipSeparators();
    while (this.take(CLEAR));
    const isFunction = this.#acceptWord('function');
    const outputs = isFunction ? this.#header() : [];
    const body = this.#block();
    if (isFunction) this.#acceptWord(...ENDS);
    this.#skipSeparators();
    if (this.next !== '' && this.peekName() !== 'function') this.unexpected('the end of the file');
    return { outputs, body };
  }

  #header(): string[] {
    this.skipSpace();
    const outputs = this.accept('[') ? this.#names(']') : [this.name()];
    this.skipSpace();
    if (!this.accept('=')) this.fail('the function returns nothing; a case begins "function mpc = name"');
    // MATLAB goes by the file's name, so exporters get away with any name here.
    this.take(/[^\n;,%(]*/y);
    if (this.accept('(')) this.#names(')');
    return outputs;
  }

  #names(closer: string): string[] {
    const names: string[] = [];
    for (this.skipSpace(); !this.accept(closer); this.skipSpace()) {
      if (!this.accept(',')) names.push(this.accept('~') ? '~' : this.name());
    }
    return names;
  }

  #skipSeparators(): void {
    do this.skipSpace();
    while (this.accept(';') || this.accept(',') || this.accept('\n') || this.take(DESKTOP_COMMAND));
  }

  #acceptWord(...words: string[]): boolean {
    const word = this.peekName();
    return word !== undefined && words.includes(word) && this.accept(word);
  }

  #block(): Statement[] {
    const body: Statement[] = [];
    for (;;) {
      this.#skipSeparators();
      if (this.next === '' || BLOCK_BREAKS.includes(this.peekName() ?? '')) return body;
      body.push(this.#statement());
      this.skipSpace();
      if (!';,\n'.includes(this.next)) this.unexpected('the end of the statement');
    }
  }

  #statement(): Statement {
    const { line } = this;
    const word = this.peekName() ?? '';
    if (UNSUPPORTED.includes(word)) this.fail(`"${word}" is not supported in a case file`);
    if (this.#acceptWord('if')) return this.nested(() => this.#if(line));
    if (this.#acceptWord('for')) return this.nested(() => this.#for(line));
    if (this.#acceptWord('return')) return { kind: 'return', line };
    if (this.accept('[')) {
      const names = this.#names(']');
      this.expect('=');
      return { kind: 'assign-each', line, names, value: this.expression() };
    }
    const target = this.expression();
    const assignment = this.take(/[-+*/]?=/y);
    if (!assignment) return { kind: 'evaluate', line, value: target };
    if (target.kind !== 'reference') this.fail('only a variable, or a part of one, can be assigned to');
    const operand = this.expression();
    const rest = [{ operator: assignment[0], operand }];
    const value: Expression = assignment === '=' ? operand : { kind: 'chain', first: target, rest };
    return { kind: 'assign', line, target, value };
  }

  #if(line: number): Statement {
    const branches: Branch[] = [];
    do branches.push({ line: this.line, condition: this.expression(), body: this.#block() });
    while (this.#acceptWord('elseif'));
    if (this.#acceptWord('else')) branches.push({ line: this.line, body: this.#block() });
    if (!this.#acceptWord(...ENDS)) this.fail('this "if" has no "end"', line);
    return { kind: 'if', line, branches };
  }

  #for(line: number): Statement {
    this.skipSpace();
    const isBracketed = this.accept('(');
    const name = this.name();
    this.expect('=');
    const values = this.expression();
    if (isBracketed) this.expect(')');
    const body = this.#block();
    if (!this.#acceptWord(...ENDS)) this.fail('this "for" has no "end"', line);
    return { kind: 'for', line, name, values, body };
  }
}
