// Drives a motor until its counter has risen, through a JSON-RPC library that knows nothing of ftd.
// Needs: npm install json-rpc-2.0
const net = require("node:net");
const readline = require("node:readline");
const { JSONRPCClient } = require("json-rpc-2.0");

const socket = net.connect(process.env.FTD_SOCKET ?? "/run/ftd/ftd.sock");
const ftd = new JSONRPCClient((request) => void socket.write(JSON.stringify(request) + "\n"));
readline.createInterface(socket).on("line", (line) => ftd.receive(JSON.parse(line)));
socket.on("close", () => ftd.rejectAllPendingRequests("ftd has gone"));

async function main() {
  const device = process.argv[2] ?? "txc";
  await ftd.request("io.reset", { device, channels: ["C1"] });
  await ftd.request("io.set", { device, values: { M1: 256 } });
  const until = { channel: "C1", op: ">=", value: 20 };
  const { values } = await ftd.request("io.wait", { device, until });
  console.log(`C1 is at ${values.C1}`);
}

// The motor stops as the connection ends.
main().finally(() => socket.end());
