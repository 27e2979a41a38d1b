"""A presenter's clicker: its keys press the page's Back and Next buttons."""

import streamlit as st

BACK, NEXT = "lesson-back", "lesson-next"

# A text box keeps every key. A slider keeps the arrows, and so does a group of options that was
# reached with Tab, because a keyboard has no other way to work them.
_LISTEN = """
export default function ({ data }) {
  const buttons = {
    PageUp: data.back, ArrowLeft: data.back, ArrowUp: data.back,
    PageDown: data.next, ArrowRight: data.next, ArrowDown: data.next,
  };
  const typing = "textarea, select, [contenteditable], [role=menu], [role=dialog], "
    + "input:not([type=range], [type=radio], [type=checkbox])";
  window.ddsvizClicker?.abort();
  const listening = window.ddsvizClicker = new AbortController();
  const listen = (name, act) =>
    window.addEventListener(name, act, { capture: true, signal: listening.signal });

  listen("pointerdown", () => { window.ddsvizTabbed = false; });
  listen("keydown", (event) => {
    if (event.key === "Tab") window.ddsvizTabbed = true;
    const button = document.querySelector(`.st-key-${buttons[event.key]} button`);
    if (!button || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const within = (selector) => event.composedPath()[0].closest?.(selector);
    const steering = within("[role=slider], [type=range]")
      || (window.ddsvizTabbed && within("[role=radiogroup]"));
    if (within(typing) || (steering && event.key.startsWith("Arrow"))) return;
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat) button.click();
  });
  return () => listening.abort();
}
"""


def listen() -> None:
    keys = st.components.v2.component("ddsviz_clicker", js=_LISTEN)
    keys(key="clicker", data={"back": BACK, "next": NEXT})
