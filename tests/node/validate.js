// Checks the document on standard input against the OpenRPC meta-schema, and prints the faults.
const Ajv = require("ajv");
const { openrpcDocument } = require("@open-rpc/meta-schema");
const { jsonSchema } = require("@json-schema-tools/meta-schema");

// Both name a meta-schema of their own, which is JSON Schema draft 7 under another address.
const ajv = new Ajv({ allErrors: true, validateSchema: false, unknownFormats: "ignore" });
ajv.addSchema(jsonSchema);
ajv.addSchema({ ...jsonSchema, $id: jsonSchema.$id.replace(/\/$/, "") });
const document = JSON.parse(require("node:fs").readFileSync(0, "utf8"));
console.log(ajv.validate(openrpcDocument, document) ? "valid" : ajv.errorsText());
