import type { FastifyInstance, FastifyReply } from "fastify";
import Negotiator from "negotiator";
import { allOptions, optionReader, type SpelledOptions } from "../contract/options.ts";
import { resultsDocument } from "../formats/batch-results.ts";
import { decodeJson } from "../formats/json.ts";
import { solveBatch } from "../pool/batch.ts";
import { NOT_STARTED, noRoomForAnswer } from "../pool/protocol.ts";
import type { Service } from "../service.ts";
import type { Answer, Descriptor, Options, Output } from "../solve/problem.ts";
import { admitted, type Request, readNoQuery } from "./intake.ts";
import { addJobRoutes } from "./job-routes.ts";
import { operationsOf } from "./operations.ts";
import { JSON_TYPE, send, sendPieces } from "./respond.ts";

/** The routes of one problem, from its descriptor. */
export function addProblemRoutes(app: FastifyInstance, problem: Descriptor, service: Service): void {
  const { pool } = service;
  const { name, formats, outputs, pictures } = problem;
  const operations = operationsOf(problem);
  const config = { formats };

  const solve = async (
    request: Request,
    reply: FastifyReply,
    read: (query: SpelledOptions) => object,
    output?: { name: string; mediaType: string },
  ): Promise<FastifyReply> => {
    const options = request.url.includes("?") ? (read(request.query) as Options) : undefined;
    const solved = await admitted(request, reply, service, async ({ bytes, file, caller, answer }) => {
      const body = file ?? decodeJson(bytes);
      const made = (await pool.run({ problem: name, body, options, output: output?.name }, caller)) ?? NOT_STARTED;
      if (!answer.growTo(made.body.length)) throw noRoomForAnswer();
      return made;
    });
    return send(reply, solved, output ? `${output.mediaType}; charset=utf-8` : JSON_TYPE);
  };

  const readQuery = formats.length > 0 ? optionReader(problem.options) : readNoQuery;
  app.post(`/${name}`, { schema: operations.solve, config }, (request: Request, reply) =>
    solve(request, reply, readQuery, preferredOutput(outputs, request.headers.accept)),
  );

  for (const [index, picture] of pictures.entries()) {
    const read = optionReader(allOptions(picture.options, problem.options));
    app.post(`/${name}/${picture.name}`, { schema: operations.pictures[index], config }, (request: Request, reply) =>
      solve(request, reply, read, { name: picture.name, mediaType: "image/svg+xml" }),
    );
  }

  app.post(`/${name}/batch`, { schema: operations.batch }, async (request: Request, reply) => {
    readNoQuery(request.query);
    const entries = await admitted(request, reply, service, ({ bytes, caller, answer }) =>
      solveBatch(pool, name, bytes, caller, answer),
    );
    return sendPieces(reply, resultsDocument([entries]));
  });

  addJobRoutes(app, name, operations, service);
}

/** The output that the Accept header names and rates above JSON. Wildcards count for nothing, and JSON wins a tie. */
function preferredOutput(outputs: readonly Output<Answer>[], header = ""): Output<Answer> | undefined {
  const spelled = header.toLowerCase();
  if (!outputs.some(({ mediaType }) => spelled.includes(mediaType))) return undefined;
  const isJson = (range: string): boolean => range.includes("application/json");
  const jsonFirst = spelled.split(",").sort((a, b) => Number(isJson(b)) - Number(isJson(a)));
  const best = new Negotiator({ headers: { accept: jsonFirst.join() } })
    .mediaTypes()
    .find((type) => isJson(type) || outputs.some(({ mediaType }) => mediaType === type));
  return outputs.find(({ mediaType }) => mediaType === best);
}
