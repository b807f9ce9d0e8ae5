import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { FastifyInstance } from 'fastify';
import { openApiDocument } from '#contract';
import { serveAsset } from '../../platform/index.js';

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>Tallystick API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="docs/swagger-ui.css">
<div id="api"></div>
<script src="docs/swagger-ui-bundle.js"></script>
<script src="docs/start.js"></script>
</html>`;

const START = "SwaggerUIBundle({ url: 'openapi.json', dom_id: '#api', validatorUrl: null });";
const PAGE_POLICY =
  "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

/** Serves `/openapi.json`, and a page to browse it at `/docs`. */
export function serveApiDocs(fastify: FastifyInstance): void {
  let document: string | undefined;
  serveAsset(fastify, '/openapi.json', { read: () => (document ??= JSON.stringify(openApiDocument())) });
  serveAsset(fastify, '/docs', { read: () => PAGE, headers: { 'content-security-policy': PAGE_POLICY } });
  fastify.get('/docs/', { config: { access: 'open' } }, (_request, reply) => reply.redirect('../docs'));
  serveAsset(fastify, '/docs/start.js', { read: () => START });
  for (const file of ['swagger-ui.css', 'swagger-ui-bundle.js']) {
    const path = createRequire(import.meta.url).resolve(`swagger-ui-dist/${file}`);
    serveAsset(fastify, `/docs/${file}`, { read: () => readFile(path) });
  }
}
