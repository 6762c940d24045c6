/** Sparkplug's topics. A source is an edge node or one of its devices: `spBv1.0/GROUP/NODE[/DEVICE]`. */
export const NAMESPACE = 'spBv1.0';

const MESSAGE_TYPE = /^[ND](BIRTH|DATA|DEATH|CMD)$/;

export function isSparkplug({ topic }: { readonly topic: string }): boolean {
  return topic.startsWith(`${NAMESPACE}/`);
}

/** The source that a topic names, with or without its message type. Undefined if it names none. */
export function parseTopic(topic: string): { source: string; type?: string } | undefined {
  const levels = topic.split('/');
  const [type] = levels.length > 3 && MESSAGE_TYPE.test(levels[2]) ? levels.splice(2, 1) : [];
  const lengths = type === undefined ? [3, 4] : [type.startsWith('N') ? 3 : 4];
  return lengths.includes(levels.length) && !levels.includes('') ? { source: levels.join('/'), type } : undefined;
}

export function nodeOf(source: string): string {
  return source.split('/', 3).join('/');
}

function topicOf(source: string, type: string): string {
  return source.split('/').toSpliced(2, 0, type).join('/');
}

export function commandTopic(source: string): string {
  return topicOf(source, source === nodeOf(source) ? 'NCMD' : 'DCMD');
}

/** All that a node and its devices send: they share one sequence, so none of it may be left out. */
export function nodeFilter(node: string): string {
  return `${topicOf(node, '+')}/#`;
}

export function stateTopic(hostId: string): string {
  return `${NAMESPACE}/STATE/${hostId}`;
}
