// Sends forms without leaving the page, and keeps the parts marked data-live up to date.
"use strict";

const CSRF = document.querySelector('meta[name="csrf"]').content;
const UNREACHABLE = "The server cannot be reached. Check the connection, then try again.";

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** Show a reply: the server's own HTML, or a problem document's detail as text. */
function showReply(target, contentType, body) {
  if (contentType?.startsWith("text/html") && !/^\s*<(!doctype|html)/i.test(body)) {
    target.innerHTML = body;
    return;
  }
  const detail = contentType?.includes("problem+json") ? JSON.parse(body).detail : UNREACHABLE;
  const notice = element("p", "", "notice bad");
  // Every second piece names an EEG recording.
  notice.append(...detail.split(/(Recording [0-9a-f]{8})\b/).map((piece, n) =>
    n % 2 ? Object.assign(element("a", piece), { href: `/eeg/${piece.slice(-8)}` }) : piece));
  notice.setAttribute("role", "alert");
  target.replaceChildren(notice);
}

const live = (() => {
  // What the server last sent, so that a part the user has opened or typed in is left alone.
  const sent = new Map();
  let timer, latest = 0, delayMs = 500;

  function watch() {
    clearTimeout(timer);
    if (!document.querySelector("[data-pending]")) return;
    timer = setTimeout(refresh, delayMs);
    delayMs = Math.min(delayMs * 1.3, 10000);
  }

  async function refresh() {
    const turn = ++latest, warning = document.getElementById("connection");
    try {
      const reply = await fetch(location.href, { headers: { Accept: "text/html" } });
      if (reply.redirected) return location.assign(reply.url);
      if (!reply.ok) throw new Error(reply.statusText);
      const page = new DOMParser().parseFromString(await reply.text(), "text/html");
      if (turn !== latest) return;
      warning.hidden = true;
      let changed = false;
      for (const fresh of page.querySelectorAll("[data-live]")) {
        if (sent.get(fresh.id) === fresh.outerHTML) continue;
        sent.set(fresh.id, fresh.outerHTML);
        const part = document.getElementById(fresh.id);
        part.toggleAttribute("data-pending", fresh.hasAttribute("data-pending"));
        const focused = part.contains(document.activeElement) && document.activeElement.id;
        part.replaceChildren(...fresh.childNodes);
        if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
        changed = true;
      }
      if (changed) document.dispatchEvent(new Event("live-change"));
      watch();
    } catch {
      warning.textContent = "This page could not be updated, and may be out of date. Trying again.";
      warning.hidden = false;
      clearTimeout(timer);
      timer = setTimeout(refresh, 5000);
    }
  }

  for (const part of document.querySelectorAll("[data-live]")) sent.set(part.id, part.outerHTML);
  watch();
  return { refresh: () => ((delayMs = 500), refresh()) };
})();

// Each form's preview that is under way. It stores nothing, so a newer one takes its place.
const previews = new WeakMap();

document.addEventListener("submit", async (event) => {
  const form = event.target, question = form.dataset.confirm;
  if (!("inPlace" in form.dataset)) return;
  event.preventDefault();
  const action = event.submitter?.getAttribute("formaction");
  const isPreview = !action && form.closest("[data-previews]") !== null;
  if (isPreview && previews.has(form)) previews.get(form).abort();
  else if (form.ariaBusy === "true" || (question && !confirm(question))) return;
  const request = new AbortController(), { signal } = request;
  if (isPreview) previews.set(form, request);
  const target = form.querySelector(".answer") ?? document.getElementById("answer");
  const focused = document.activeElement.id;
  form.ariaBusy = "true";
  // The last answer, which may read the same, must not pass for this one.
  if (target.id === "answer" && !target.contains(form)) target.replaceChildren();
  try {
    const headers = { "X-CSRF-Token": CSRF };
    const reply = await fetch(action ?? form.action, { method: "POST", body: new FormData(form), headers, signal });
    if (reply.status === 204) return location.assign(reply.headers.get("Location"));
    showReply(target, reply.headers.get("Content-Type"), await reply.text());
    if (reply.ok && !isPreview) {
      target.dispatchEvent(new Event("answered", { bubbles: true }));
      const typed = "input:not([type=date], [type=hidden])";
      if ("clear" in form.dataset) for (const input of form.querySelectorAll(typed)) input.value = "";
      await live.refresh();
    }
    const kept = focused && target.querySelector(`#${CSS.escape(focused)}`);
    if (kept) kept.focus();
    else if (document.activeElement === document.body || target.querySelector("button, input")) target.focus();
  } catch {
    if (!signal.aborted) showReply(target, null, "");
  } finally {
    if (!signal.aborted) {
      previews.delete(form);
      form.ariaBusy = "false";
    }
  }
});

// A preview follows each change to its form.
document.addEventListener("change", ({ target }) => {
  if (target.closest("[data-previews]") && target.form.checkValidity()) target.form.requestSubmit();
});

document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (button?.matches("[data-dismiss]")) document.getElementById("answer").replaceChildren();
  // By a double click's second half, another button may lie under the pointer: Restore, say.
  if (event.detail > 1 && button?.closest("form, .receipt")) {
    event.preventDefault();
    event.stopPropagation();
  }
}, { capture: true });

document.addEventListener("focusin", ({ target }) => target.matches(".secret") && target.select());
for (const input of document.querySelectorAll("[data-own-zone]")) {
  input.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
}
