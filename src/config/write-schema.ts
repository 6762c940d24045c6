/** A step of the build: writes the JSON Schema that configuration files link to, for editors. */
import { writeFileSync } from 'node:fs';
import { packagePath } from '../package-path.js';
import { editorSchema } from './json-schema.js';

writeFileSync(packagePath('dist', 'config.schema.json'), `${JSON.stringify(editorSchema(), null, 2)}\n`);
