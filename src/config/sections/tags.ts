/** The plant's own names for points, and the Sparkplug host application. */
import Type, { type Static } from 'typebox';
import { duration, entry, filePath, section } from '../keys.js';

const text = (description: string) => Type.String({ minLength: 1, description });
const TOPIC = 'An MQTT topic or NATS subject; for Sparkplug, spBv1.0/GROUP/NODE or spBv1.0/GROUP/NODE/DEVICE.';

const tagEntry = entry('One point: its value is sign × scale × what the plant sends + offset.', {
  point: text("The model's point, in any spelling that a frame may use."),
  topic: text(TOPIC),
  tag: Type.Optional(text('The JSON field, or the Sparkplug metric. Without it, the message is the value.')),
  scale: Type.Optional(Type.Number({ description: 'Default 1.' })),
  offset: Type.Optional(Type.Number({ description: 'In the unit of the point. Default 0.' })),
  sign: Type.Optional(Type.Number({ enum: [1, -1], description: '−1 turns a flow round, or inverts a state.' })),
  accuracy: Type.Optional(
    Type.Number({ exclusiveMinimum: 0, description: 'One standard deviation of its error, in the unit of the point.' }),
  ),
  command_topic: Type.Optional(text("Where a control's commands go. For Sparkplug, the default is its topic.")),
  command_tag: Type.Optional(text('The JSON field or metric of its commands. For Sparkplug, the default is its tag.')),
});

export const tagsSection = section("The plant's own topics, names and units.", {
  file: Type.Optional(filePath({ description: 'A CSV point list, with the keys of points as its columns.' })),
  points: Type.Array(tagEntry, { default: [], description: 'Taken together with those of the file.' }),
  heartbeats: Type.Array(
    entry("A counter that changes at every cycle while the controller is in control, for a device's own timer.", {
      topic: text(TOPIC),
      tag: Type.Optional(text('The JSON field, or the Sparkplug metric.')),
    }),
    { default: [], description: 'Where heartbeats go.' },
  ),
  gather: duration({ default: '50ms', description: 'Messages that follow each other this closely make one frame.' }),
});

export const sparkplugSection = section('The Sparkplug B host application, which runs if any edge node is named.', {
  host_id: Type.Optional(
    Type.String({ pattern: '^[^/+#]+$', description: "In the STATE topic. Default: vvo- and the network's name." }),
  ),
  nodes: Type.Array(Type.String({ pattern: '^[^/+#]+/[^/+#]+$' }), {
    default: [],
    description: "Edge nodes, as GROUP/NODE, whose metrics bear the points' own names and so need no tags.",
  }),
  reorder_timeout: duration({ default: '2s', description: 'How long a missing message is awaited before a rebirth.' }),
  max_delay: duration({ default: '30s', description: 'Data stamped further than this from our clock counts as bad.' }),
});

export type TagEntry = Static<typeof tagEntry>;
export type TagsSection = Static<typeof tagsSection>;
export type SparkplugSection = Static<typeof sparkplugSection>;
