/** Splits a line of a script as OpenDSS does. */

/** One `name=text`, or a bare `text`. */
export interface Parameter {
  /** In lower case; empty where the value is positional. */
  readonly name: string;
  readonly text: string;
  /** True if brackets or quotes held the text, which makes a number of it an RPN expression. */
  readonly enclosed: boolean;
}

export interface Token {
  readonly text: string;
  readonly enclosed: boolean;
  /** The delimiter that follows it, or nothing. */
  readonly delimiter: string;
}

const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}', '"': '"', "'": "'" };

export function parametersOf(line: string): Parameter[] {
  const tokens = tokensOf(line, ',=');
  const parameters: Parameter[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const name = tokens[at].delimiter === '=' ? tokens[at++].text.toLowerCase() : '';
    parameters.push({ name, text: tokens[at]?.text ?? '', enclosed: tokens[at]?.enclosed ?? false });
  }
  return parameters;
}

/** The tokens before any comment. A bracket that is never closed runs to the end of the line. */
export function tokensOf(line: string, delimiters: string): Token[] {
  const startsComment = (at: number): boolean => line[at] === '!' || (line[at] === '/' && line[at + 1] === '/');
  const skipBlanks = (from: number): number => {
    let at = from;
    while (isBlank(line[at])) at++;
    return at;
  };
  const tokens: Token[] = [];
  for (let at = skipBlanks(0); at < line.length && !startsComment(at); ) {
    const closer = CLOSERS[line[at]];
    const start = closer ? at + 1 : at;
    let end = closer ? line.indexOf(closer, start) : start;
    if (end < 0) end = line.length;
    while (!closer && end < line.length && !isBlank(line[end]) && !delimiters.includes(line[end])) {
      if (startsComment(end)) break;
      end++;
    }
    at = skipBlanks(closer ? end + 1 : end);
    const delimiter = at < line.length && delimiters.includes(line[at]) ? line[at] : '';
    if (delimiter) at = skipBlanks(at + 1);
    tokens.push({ text: line.slice(start, end), enclosed: closer !== undefined, delimiter });
  }
  return tokens;
}

/** A no-break space comes with text that was copied from a web page or a PDF. */
function isBlank(character: string | undefined): boolean {
  return character === ' ' || character === '\t' || character === '\u00a0';
}
