// Talking to the server.

const token = new URLSearchParams(location.search).get("token");

// The server has answered with an error, or has not answered at all. The message is for the user.
class Refusal extends Error {
  constructor(message = "the workbench cannot be reached", status = null) {
    super(message);
    this.status = status;
  }
}

// The browser reports a lost connection as a TypeError, which would look like a fault in a script.
function refuse() {
  throw new Refusal();
}

async function request(path, method = "GET", body = undefined) {
  const address = `${path}?token=${encodeURIComponent(token)}`;
  const response = await fetch(address, { method, body: JSON.stringify(body) }).catch(refuse);
  if (!response.ok) throw new Refusal(await response.text(), response.status);
  return response;
}

async function requestJson(path, method, body) {
  const response = await request(path, method, body);
  return response.json().catch(refuse);
}

// Yield the messages of a response that has one JSON object a line, each as soon as it has come.
async function* messagesIn(response) {
  const reader = response.body.getReader();
  const decoder = new TextDecoder();
  let unfinishedLine = "";
  while (true) {
    const { value, done } = await reader.read().catch(refuse);
    if (done) return;
    const lines = (unfinishedLine + decoder.decode(value, { stream: true })).split("\n");
    unfinishedLine = lines.pop();
    for (const line of lines) yield JSON.parse(line);
  }
}
