import type { z } from 'zod';

/** What a route is given. Input that does not fit its schema is answered with 400. */
export interface ApiRequest {
  /** A `:name` part of the route's path, decoded. */
  param(name: string): string;
  /** The query string, as an object of strings. */
  query<Schema extends z.ZodType>(schema: Schema): z.output<Schema>;
  /** The JSON body. An empty one is `{}`. */
  body<Schema extends z.ZodType>(schema: Schema): z.output<Schema>;
}

/**
 * Answers a request. The result is sent as JSON, `undefined` as 204, and a `Response` as it is.
 * A `VaktError` is sent with the status that its code implies.
 */
export type ApiRoute = (request: ApiRequest) => unknown;

/** Routes by method and path, as in `GET /api/logs/:name`. All but GET need the token. */
export type ApiRoutes = {
  readonly [route: `${'GET' | 'POST' | 'PUT' | 'DELETE'} /api/${string}`]: ApiRoute;
};

/** A page of the console, and the part of the HTTP API that it uses. */
export interface ConsolePage {
  /** Its name in addresses: small letters, digits and dashes. */
  readonly id: string;
  /** Its name in the menu. */
  readonly title: string;
  /** The folder of its `page.js` and `page.css`. Vakt's own pages leave it out. */
  readonly dir?: string | URL;
  /** The menu's picture: an SVG path that is stroked in a box of 24 by 24. */
  readonly icon?: string;
  readonly routes?: ApiRoutes;
}
