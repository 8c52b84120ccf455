// A real OpenID provider on the loopback address: node provider.mjs MODULES PORT RETURN_ADDRESS SECRET.
// Its sign-in page takes the person's claims as JSON. `forged` there changes the ID token, which is signed again.
import { generateKeyPairSync, sign } from "node:crypto";
import { createRequire } from "node:module";
import { text } from "node:stream/consumers";

const [modules, port, back, secret] = process.argv.slice(2);
const { default: Provider } = await import(createRequire(`${modules}/`).resolve("oidc-provider"));
const [key, otherKey] = [1, 2].map(() => generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey);
const people = new Map();

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "baybook", client_secret: secret, redirect_uris: [back] }],
  jwks: { keys: [key.export({ format: "jwk" })] },
  claims: { email: ["email", "email_verified"], profile: ["name", "roles", "realm_access"] },
  pkce: { required: () => true },
  features: { devInteractions: { enabled: false } },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => people.get(sub) }),
  renderError: (context, fault) => { context.body = fault; },
});

async function signIn(context) {
  if (context.method === "GET") {
    context.body = '<!doctype html><link rel="icon" href="data:,"><form method="post"><input name="who"><button>Go</button></form>';
    return;
  }
  const person = JSON.parse(new URLSearchParams(await text(context.req)).get("who"));
  people.set(person.sub, person);
  const grant = new provider.Grant({ accountId: person.sub, clientId: "baybook" });
  grant.addOIDCScope("openid email profile");
  const result = { login: { accountId: person.sub }, consent: { grantId: await grant.save() } };
  context.status = 303;
  context.redirect(await provider.interactionResult(context.req, context.res, person.denied ? { error: "access_denied" } : result));
}

function forge(token) {
  const [header, payload] = token.split(".");
  const claims = JSON.parse(Buffer.from(payload, "base64url"));
  const { forged } = people.get(claims.sub);
  if (!forged) return token;
  const signed = `${header}.${Buffer.from(JSON.stringify({ ...claims, ...forged })).toString("base64url")}`;
  return `${signed}.${sign("sha256", Buffer.from(signed), forged.other_key ? otherKey : key).toString("base64url")}`;
}

provider.use(async (context, next) => {
  if (context.path.startsWith("/interaction/")) return signIn(context);
  await next();
  if (context.body?.id_token) context.body.id_token = forge(context.body.id_token);
});
provider.listen(Number(port), "127.0.0.1");
