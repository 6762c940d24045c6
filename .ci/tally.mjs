// Prints the closing line of .ci/run from its count of failed steps and Vitest's reports. A skipped test has failed.
import { existsSync, readFileSync } from 'node:fs';

const [failedSteps, ...reports] = process.argv.slice(2);
const tests = reports
  .filter(existsSync)
  .flatMap((report) => JSON.parse(readFileSync(report, 'utf8')).testResults)
  .flatMap((file) => file.assertionResults);
const unpassed = tests.filter((test) => test.status !== 'passed');
for (const test of unpassed) console.log(`${test.status}: ${test.fullName}`);

const failed = Math.max(unpassed.length, Number(failedSteps));
console.log(`${tests.length - unpassed.length} passed, ${failed} failed`);
process.exitCode = failed > 0 || tests.length === 0 ? 1 : 0;
