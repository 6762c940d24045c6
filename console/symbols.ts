/** Small drawings, 16 units square about the origin. The canvas and the page share them. */

const circle = (x: number, radius: number): string =>
  `M${x - radius} 0a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

export const SYMBOLS = {
  generator: `${circle(0, 6.8)}M-3.8 0q1.9-4.4 3.8 0t3.8 0`,
  tap: `${circle(-2.6, 4.5)}${circle(2.6, 4.5)}`,
  capacitor: 'M0-7v5M-5.5-2h11M-5.5 2h11M0 2v5',
  reactor: 'M0-7v2a4 2 0 0 1 0 3.3a4 2 0 0 1 0 3.4a4 2 0 0 1 0 3.3v2',
  inverter: 'M-6-6h12v12h-12zM-6 6L6-6M-3.8-2.8h3M0.8 3q.8-1.8 1.6 0t1.6 0',
  source: 'M-6-6h12v12h-12zM0-6L6 0L0 6L-6 0zM-6-6L6 6M6-6L-6 6',
  high: 'M0-4.5L5 4h-10z',
  low: 'M0 4.5L5-4h-10z',
  dot: circle(0, 2.8),
  ring: circle(0, 4.2),
  line: 'M-7.5 0h15',
  dashes: 'M-7.5 0h3M-1.5 0h3M4.5 0h3',
  alarm: 'M-2.8-6.8h5.6l4 4v5.6l-4 4h-5.6l-4-4v-5.6zM0-3.5v4M0 3.3v.2',
  warning: 'M0-6.5L7.2 6h-14.4zM0-2v3.6M0 3.8v.2',
  lock: 'M-4.5-1h9v7h-9zM-2.7-1v-2.5a2.7 2.7 0 0 1 5.4 0v2.5',
  check: 'M-4.5 .5l3 3l6-7',
  running: 'M-3-4.5L4.5 0L-3 4.5z',
  paused: 'M-2.2-4v8M2.2-4v8',
};

export type SymbolName = keyof typeof SYMBOLS;

const SVG = 'http://www.w3.org/2000/svg';

export function symbol(name: SymbolName, className = ''): SVGElement {
  const svg = document.createElementNS(SVG, 'svg');
  svg.setAttribute('class', `symbol ${className}`);
  svg.setAttribute('viewBox', '-8 -8 16 16');
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(document.createElementNS(SVG, 'path')).setAttribute('d', SYMBOLS[name]);
  return svg;
}

export function deviceSymbol(point: string): SymbolName {
  if (point.endsWith('/position')) return 'tap';
  if (point.endsWith('/steps')) return point.startsWith('reactor/') ? 'reactor' : 'capacitor';
  return point.startsWith('generator/') ? 'generator' : 'inverter';
}
