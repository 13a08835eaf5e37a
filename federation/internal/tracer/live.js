// The page is changed in place, so that focus, selection and what the reader opened all stay.
function morph(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) {
    old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  let at = old.firstChild;
  const dropUntil = (end) => {
    while (at !== end) {
      const gone = at;
      at = at.nextSibling;
      gone.remove();
    }
  };
  for (const node of [...fresh.childNodes]) {
    const twin = node.id && document.getElementById(node.id);
    if (twin && twin.parentNode === old) dropUntil(twin);
    if (at && at.nodeName === node.nodeName && at.id === node.id) {
      morph(at, node);
      at = at.nextSibling;
    } else {
      old.insertBefore(node, at);
    }
  }
  dropUntil(null);
}

const live = document.getElementById("live"), toggle = document.getElementById("switch");
toggle.hidden = false;

async function poll() {
  try {
    if (toggle.querySelector("input").checked && !document.hidden) {
      const answer = await fetch(location.pathname + "?since=" + live.dataset.version);
      if (answer.status === 200) morph(live, new DOMParser().parseFromString(await answer.text(), "text/html").getElementById("live"));
    }
  } catch {
    // The federation has stopped, and may start again.
  }
  setTimeout(poll, 1000);
}
setTimeout(poll, 1000);
