import type { FastifyDynamicSwaggerOptions } from "@fastify/swagger";
import { isObject } from "../contract/validate.ts";
import { version } from "../installation.ts";
import { PROBLEMS } from "../solve/problems.ts";
import examples from "./examples.json" with { type: "json" };

type JsonObject = Record<string, unknown>;

interface Operation {
  operationId: string;
  responses: Record<string, { content: Record<string, JsonObject> }>;
}

/** Answers of a real service, by operation, status and type. A test records them, and fails when they are stale. */
const EXAMPLES: JsonObject = examples;

/** What the contract says in its schemas for messages, flags and descriptions. */
const OUR_KEYWORDS = new Set(["meaning", "expected", "placeholder", "isNegatable"]);

export const OPENAPI: FastifyDynamicSwaggerOptions = {
  openapi: {
    // Some generators write nothing for 3.1, and report success.
    openapi: "3.0.3",
    info: {
      title: "rta-duality",
      version: version(),
      description:
        "Exact worst-case response times, Mixing Set and 4-block integer programs, after Deppert and Jansen's " +
        "*The Power of Duality*. Nothing is rounded or coerced, and each result says which bounds and which reduction gave it.",
    },
    servers: [{ url: "/", description: "The service that serves this document." }],
    tags: [
      ...PROBLEMS.map(({ title, summary }) => ({ name: title, description: `${summary}.` })),
      { name: "Service", description: "Health and metrics." },
    ],
    components: {
      securitySchemes: {
        apiKey: { type: "http", scheme: "bearer", description: "Needed if the service has an API_KEY." },
      },
    },
  },
  transformObject: (document) => {
    if (!("openapiObject" in document)) return document.swaggerObject;
    const { paths, components, ...rest } = document.openapiObject;
    const schemas: Record<string, JsonObject> = {};
    const named = nameSchemas(paths, schemas);
    addExamples(named as Record<string, Record<string, Operation>>);
    const sorted = Object.fromEntries(Object.entries(schemas).sort(([a], [b]) => (a < b ? -1 : 1)));
    return { ...rest, paths: named, components: { ...components, schemas: sorted } } as typeof document.openapiObject;
  },
};

function addExamples(paths: Record<string, Record<string, Operation>>): void {
  for (const { operationId, responses } of Object.values(paths).flatMap((methods) => Object.values(methods)))
    for (const [status, { content }] of Object.entries(responses))
      for (const [type, media] of Object.entries(content))
        media.example = EXAMPLES[`${operationId} ${status} ${type}`] ?? EXAMPLES[`any ${status} ${type}`];
}

/** Moves every schema with a title to `schemas` and leaves a reference, so that clients get one type for each. */
function nameSchemas(node: unknown, schemas: Record<string, JsonObject>): unknown {
  if (Array.isArray(node)) return node.map((item) => nameSchemas(item, schemas));
  if (!isObject(node)) return node;
  const { title, ...own } = node;
  const isNamed = typeof title === "string";
  const copy = Object.fromEntries(
    Object.entries(isNamed ? own : node)
      .filter(([key, value]) => !(OUR_KEYWORDS.has(key) && !isObject(value)))
      .map(([key, value]) => [key, nameSchemas(value, schemas)]),
  );
  if (isObject(copy.schema) && isObject(node.schema) && "example" in node.schema) {
    copy.example = node.schema.example;
    delete copy.schema.example;
  }
  if (!isNamed) return copy;

  // In OpenAPI 3.0 a reference can have no description, so those go to the schema that holds it.
  const meanings = Object.entries(isObject(node.properties) ? node.properties : {}).flatMap(([key, value]) =>
    isObject(value) && value.meaning ? `\n- \`${key}\`: ${value.meaning}` : [],
  );
  const { example: _example, ...schema } = copy;
  schemas[title] = {
    ...schema,
    description: [node.description, ...(meanings.length > 0 ? ["\n", ...meanings] : [])].join(""),
  };
  return { $ref: `#/components/schemas/${title}` };
}
