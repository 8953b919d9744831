// A bundled dashboard is one widget, whose front end comes with the page. It talks to its kernel through this
// file, since Voilà's own scripts would add some 70 requests and half again the browser's work.

const RECONNECT_MS = 1000;
const randomId = () => Math.random().toString(36).slice(2);

// A message for a widget's comm, in the format of Jupyter Server's WebSocket without a subprotocol.
function commMessage(session, comm_id, data, buffers = []) {
  const header = { msg_id: randomId(), msg_type: "comm_msg", session, username: "", date: new Date(), version: "5.3" };
  const text = JSON.stringify({ channel: "shell", header, parent_header: {}, metadata: {}, content: { comm_id, data } });
  if (!buffers.length) return text;
  const parts = [text, ...buffers].map((part) => new Blob([part]));
  const offsets = new DataView(new ArrayBuffer(4 * (parts.length + 1)));
  offsets.setUint32(0, parts.length);
  let offset = offsets.byteLength;
  parts.forEach((part, index) => {
    offsets.setUint32(4 * (index + 1), offset);
    offset += part.size;
  });
  return new Blob([offsets, ...parts]);
}

// `page` is the opening screen, if one came with the HTML.
function connectDashboard(base, kernel, element, page) {
  const outputs = document.querySelectorAll('script[type="application/vnd.voila.cell-output+json"]');
  const views = [...outputs].map((output) => JSON.parse(output.text).data?.["application/vnd.jupyter.widget-view+json"]);
  const comm = views.find(Boolean)?.model_id;
  if (!comm) return voila_finish(); // The notebook failed, and the page says so.
  const [session, unsent] = [randomId(), []];
  let socket, receive;

  function send(data, buffers) {
    const message = commMessage(session, comm, data, buffers);
    if (socket.readyState === WebSocket.OPEN) socket.send(message);
    else unsent.push(message);
  }
  const transport = {
    send: (content, _, buffers) => send({ method: "custom", content }, buffers),
    on: (_, listener) => (receive = listener),
  };

  function onMessage(event) {
    const { comm_id, data } = JSON.parse(event.data).content;
    if (comm_id !== comm) return;
    if (data.method === "custom") receive?.(data.content);
    else if (data.state?.spec && !receive) {
      voila_finish();
      rslab.mount(element, { spec: data.state.spec }).attach(transport);
    }
  }

  function open(again) {
    if (!document.getElementById("site-ended").hidden) return setTimeout(open, RECONNECT_MS, again);
    socket = new WebSocket(`${location.origin.replace("http", "ws")}${base}api/kernels/${kernel}/channels?session_id=${randomId()}`);
    socket.onmessage = onMessage;
    socket.onclose = () => setTimeout(open, RECONNECT_MS, true);
    socket.onopen = () => {
      for (const message of unsent.splice(0)) socket.send(message);
      if (!receive) send({ method: "request_state" });
      else if (again) transport.send({ type: "hello" });
    };
  }

  open(false);
  page?.attach(transport);
}
