// The simulator's health check: succeeds once a frame arrives on the broker that the argument names.
import { createRequire } from 'node:module';

// The working directory is the package's, and this file is mounted from outside it.
const mqtt = createRequire(`${process.cwd()}/`)('mqtt');

setTimeout(() => process.exit(1), 8000);
const client = await mqtt.connectAsync(process.argv[2]);
client.on('message', () => client.end(() => process.exit(0)));
await client.subscribeAsync('vvo/+/measurements');
