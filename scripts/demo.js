import { parseArgs } from 'node:util';
import { serveSample } from './demo/serve.js';
import { tellStory } from './demo/story.js';
import { withThrowawayService } from './demo/throwaway-service.js';

try {
  const { values } = parseArgs({ options: { serve: { type: 'boolean' } } });
  await withThrowawayService(values.serve ? serveSample : tellStory);
} catch (error) {
  console.error(`demo: ${error.message}`);
  process.exitCode = 1;
}
