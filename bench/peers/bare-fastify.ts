// The ceiling for the service: a route that parses the same body and sends a fixed reply of the same size.
import Fastify from "fastify";

const reply: string = JSON.stringify({
  padding: "x".repeat(Number(process.env.REPLY_BYTES) - '{"padding":""}'.length),
});
const app = Fastify();
app.post("/rtc", (_request, response) => response.type("application/json").send(reply));
console.log(`listening at ${await app.listen({ host: "127.0.0.1", port: 0 })}`);
